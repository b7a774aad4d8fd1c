/* Brings a simulation to a frame of a stored run: from a checkpoint or the scenario, and then by
 * the command log. Replays, forks and recovery all go through here. */
#pragma once

#include "run/checkpoint.h"

/* Called before each step. To give up, it sets the error and returns false. */
typedef bool ReplayHeartbeat(void *context, Error *error);

typedef struct Replay {
    /* Set by the caller. */
    Archive *archive;
    Run run;
    Jobs *jobs;
    Simulation *simulation; /* to be closed after a failure too */
    Arena *arena;
    ReplayHeartbeat *heartbeat;
    void *context;

    /* Set by replay_find. */
    WorldSpec *spec;
    CheckpointList checkpoints;
    const Checkpoint *origin; /* where the run begins, if it is a fork; else null */
    bool is_exact;            /* the replay is bit for bit; opening a checkpoint may end that */

    Checkpoint start;  /* what the simulation was opened from; zeroed for the scenario */
    uint64_t commands; /* of the log, how many have been played */
    uint64_t refused;  /* of the commands played, how many another build's world would not take */
} Replay;

/* Reads the run's definition and lists its checkpoints. */
bool replay_find(Replay *replay, Error *error);

/* Opens the simulation at the latest checkpoint that is sound and no later than the frame. */
bool replay_open_near(Replay *replay, uint64_t frame, Error *error);

/* Opens the simulation where the run begins. A fork is taken back to the scenario if it is to be
 * scored, which needs every frame, or if its first checkpoint cannot be restored exactly. */
bool replay_open_start(Replay *replay, bool scored, Error *error);

/* Applies the commands up to and including those of `last_command_frame`, and steps until at least
 * `frame`. None of them is recorded. */
bool replay_play(Replay *replay, uint64_t last_command_frame, uint64_t frame, Error *error);

/* Copies the commands played so far into the log of the simulation's own run. */
bool replay_copy_log(const Replay *replay, Error *error);
