/* One try at one job, wherever it came from. */
#pragma once

#include "daemon/batch/scratch_folder.h"
#include "daemon/batch/state.h"
#include "run/world_spec.h"

typedef enum AttemptEnd {
    ATTEMPT_BROKEN,    /* by this machine, so another try may work */
    ATTEMPT_REFUSED,   /* as every try will be */
    ATTEMPT_ABANDONED, /* the job is no longer wanted, or the daemon is stopping */
    ATTEMPT_DONE,
} AttemptEnd;

typedef struct Attempt {
    const WorldSpec *spec;
    const char *world;
    bool keeps_run;
    bool (*is_wanted)(void *context); /* asked a few times a second, on the caller's thread */
    void *context;

    AttemptEnd end;
    Error error;           /* if the job is broken or refused */
    RunResult result;      /* if the job is done */
    ScratchFolder scratch; /* likewise holds the run, if that is kept */
    Arena arena;
} Attempt;

/* Waits until the attempt has ended. */
void attempt_run(Attempt *attempt, Batch *batch);
void attempt_free(Attempt *attempt);
