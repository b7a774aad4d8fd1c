/* A world that is driven by commands and writes its run to the archive.
 *
 * Hosted worlds and replays both go through here, which is why they agree. */
#pragma once

#include "metrics/scorer.h"
#include "run/destinations.h"
#include "run/world_spec.h"
#include "storage/recording/recovery.h"

typedef struct Simulation {
    World *world;
    uint64_t frame;
    Frame stored; /* what a playback, which has no world, shows */

    /* Fixed once the simulation is open. */
    char *scenario, *steering;
    ARRAY(char *) warnings;
    Box bounds;
    uint64_t seed;
    Detail detail;
    double frame_seconds;
    RunId run; /* 0 unless the run is recorded */

    Destinations destinations;
    Owners spare_owners; /* while there is no world: in a playback, or as a checkpoint is read */
    Scorer *scorer;      /* null unless the run is scored */
    Recording *recording;
    uint64_t resumed_at; /* of a resumed run, the first frame that was not stored; else 0 */
    bool resumes;        /* the next daemon carries its run on */
    Error failure;       /* of the archive; the world carries on without it */
    Arena arena;
} Simulation;

/* simulation_close must follow, after a failure too. */
bool simulation_open(Simulation *simulation, const WorldSpec *spec, ScenarioQuota quota, Jobs *jobs,
                     bool scored, Error *error);
void simulation_close(Simulation *simulation);

/* Notes what follows from the definition alone. */
void simulation_describe(Simulation *simulation, const WorldDef *def);
void simulation_warn(Simulation *simulation, const char *text);

/* Before the first command or step. If this succeeds, simulation_finish must follow. */
bool simulation_record(Simulation *simulation, Archive *archive, const char *world_name,
                       const WorldSpec *spec, Error *error);

/* The same, for a simulation that carries on the stored run that it came from; see archive_resume.
 */
bool simulation_resume(Simulation *simulation, Archive *archive, RunId run, const Checkpoint *from,
                       Error *error);

/* For a run that does not begin at frame 0: stores every agent as it stands. */
void simulation_record_state(Simulation *simulation);

/* Applies a command that is in the log already. */
bool simulation_redo(Simulation *simulation, const Command *command, uint32_t *id, Error *error);

/* Applies a command and logs it. `first_id` is as in world_apply. */
bool simulation_apply(Simulation *simulation, const Command *command, uint32_t *first_id,
                      Error *error);
void simulation_step(Simulation *simulation);

Owners *simulation_owners(Simulation *simulation);
Frame simulation_frame(const Simulation *simulation);

/* `frame_limit` is 0 for none. */
bool simulation_is_complete(const Simulation *simulation, StepMode mode, uint64_t frame_limit);

/* Waits until the run is in the archive, or `failure` says why it is not. */
RunResult simulation_finish(Simulation *simulation, RunStatus status, Arena *arena);
