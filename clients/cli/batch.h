/* Runs one scenario to its end in a batch world. */
#pragma once

#include "cli/formats/trajectory.h"
#include "cli/progress.h"

/* An hour at 0.05 s a frame. Some scenarios never end, such as those with emitters. */
#define DEFAULT_FRAME_LIMIT 72000u

typedef struct Batch {
    Daemon *daemon;
    Trajectory *trajectory; /* may be null */
    Progress progress;

    /* Known once it has started: */
    char *world, *scenario, *steering;
    uint64_t run, seed, frame_limit;
    float frame_seconds;
    ThrongDetail detail;

    bool unfinished; /* it stopped while agents had goals left */
} Batch;

/* Start from {.daemon, .trajectory, .progress}, and close it whatever this returns. An interrupt
 * stops it early. The finished world can be read until it is closed. */
bool batch_run(Batch *batch, const Options *options, const char *scenario);
void batch_close(Batch *batch);
