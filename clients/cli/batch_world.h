/* Runs one scenario to its end in a batch world. */
#pragma once

#include "cli/formats/trajectory.h"
#include "cli/progress.h"
#include "cli/world_options.h"

/* An hour at 0.05 s a frame. Some scenarios never end, such as those with emitters. */
#define DEFAULT_FRAME_LIMIT 72000u

typedef struct BatchWorld {
    /* Set by the caller; all but the daemon may be zero: */
    Daemon *daemon;
    Trajectory *trajectory;
    const ThrongBox *view; /* the part of the world to write; null for all */
    ProgressLine progress;
    bool archived, scored;

    /* Known once the world has started: */
    char *name, *scenario, *steering;
    uint64_t run, seed, frame_limit;
    float frame_seconds;
    ThrongDetail detail;

    bool unfinished; /* the world stopped while agents had goals left */
} BatchWorld;

/* An interrupt stops the world early. The world stays in the daemon, where its results can be read,
 * until batch_world_close. Call that whatever this returns. */
bool batch_world_run(BatchWorld *batch, const WorldOptions *options, const char *scenario);
void batch_world_close(BatchWorld *batch);
