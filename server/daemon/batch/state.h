/* What the threads of the batch work share, and how they wait. */
#pragma once

#include "daemon/batch/batch.h"

/* How soon a change to the queue by another process is noticed, and a failed step tried again. */
#define BATCH_POLL_SECONDS     0.25
#define BATCH_BACK_OFF_SECONDS 1.0

struct Batch {
    Services *services;
    char *name; /* of this daemon, as a job's worker */
    bool drains, wants_queue;
    Callback *stop;
    void *stop_context;
    Broker *broker; /* null outside a cluster */
    ARRAY(uv_thread_t) threads;

    uv_mutex_t queue_lock; /* held to take a job, or to hand the queue over */
    bool has_queue;        /* under that lock: this process serves the queue */
    Wakeup wakeup;
};

static inline bool batch_is_stopping(const Batch *batch)
{
    return batch->services->stopping;
}

/* `seen` is the count of wake-ups from before the caller looked for work. */
void batch_sleep(Batch *batch, uint64_t seen, double seconds);

/* Logs a failure and sleeps, before the step is tried again. */
void batch_back_off(Batch *batch, const Error *error);

/* The threads. Each takes the Batch. */
Callback local_watch_queue, local_work, dispatcher_work, worker_work;
