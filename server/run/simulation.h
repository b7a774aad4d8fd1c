/* A world that is driven by commands and writes its run to the archive.
 *
 * Hosted worlds and replays both go through here, which is why they agree. */
#pragma once

#include "metrics/scorer.h"
#include "run/destinations.h"

#include "scenario/scenario.h"
#include "storage/archive.h"
#include "storage/recording/recovery.h"
#include "world/world.h"

#define PROGRESS_SECONDS 0.1 /* between two reports */

typedef struct Simulation {
    World *world;
    uint64_t frame;
    Frame stored; /* what a playback, which has no world, shows */

    /* Fixed once it is open. */
    char *scenario, *steering;
    char **warnings;
    size_t warning_count;
    Box bounds;
    uint64_t seed;
    Detail detail;
    double frame_seconds;
    RunId run; /* 0 unless it is recorded */

    Destinations destinations;
    Owners spare_owners; /* while there is no world: in a playback, or as a checkpoint is read */
    Scorer *scorer;      /* null unless it is scored */
    Recording *recording;
    uint64_t seam; /* of a resumed run, the first frame that was not stored; else 0 */
    bool resumes;  /* the next daemon carries its run on */
    Error failure; /* of the archive; the world carries on without it */
    Arena arena;
} Simulation;

/* Close it after a failure too. */
bool simulation_open(Simulation *simulation, const PbWorldDef *def, ScenarioQuota quota, Jobs *jobs,
                     bool scored, Error *error);
void simulation_close(Simulation *simulation);

/* Notes what follows from the definition alone. */
void simulation_describe(Simulation *simulation, const WorldDef *def);

/* Before the first command or step. If this succeeds, simulation_finish must follow. */
bool simulation_record(Simulation *simulation, Archive *archive, const char *world_name,
                       const PbWorldDef *def, Error *error);

/* The same, for one that was opened from a stored run and carries that on; see archive_resume. */
bool simulation_resume(Simulation *simulation, Archive *archive, RunId run, const Checkpoint *from,
                       Error *error);

/* Every agent's row, as things stand. */
void simulation_record_agents(Simulation *simulation);

/* Applies a command that is in the log already. */
bool simulation_redo(Simulation *simulation, const Command *command, uint32_t *id, Error *error);

bool simulation_apply(Simulation *simulation, const Command *command, uint32_t *first_id,
                      Error *error);
void simulation_step(Simulation *simulation);

Owners *simulation_owners(Simulation *simulation);
Frame simulation_frame(const Simulation *simulation);

/* The caller adds whose it is, and the limit. */
PbProgress simulation_progress(const Simulation *simulation);

/* Only of one that is scored. */
PbScore *simulation_score(const Simulation *simulation, bool per_agent, Arena *arena, Error *error);

/* Waits until the run is in the archive, or `failure` says why it is not. */
PbResults *simulation_finish(Simulation *simulation, RunStatus status, Arena *arena);
