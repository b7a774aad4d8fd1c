/* What the threads of the batch work share. */
#pragma once

#include "daemon/batch/batch.h"
#include "daemon/services.h"
#include "run/messages.h"
#include "storage/archive.h"
#include "storage/jobs/queue.h"

/* How soon a change to the queue by another process is noticed, and a failed step tried again. */
#define BATCH_POLL_SECONDS 0.25

struct Batch {
    Services *services;
    char *name; /* of this daemon, as a job's worker */
    bool drains, wants_queue;
    PostFunction *stop;
    void *stop_context;
    struct Broker *broker; /* both null outside a cluster */
    struct Atlas *atlas;
    atomic_int real_time_worlds;
    ARRAY(uv_thread_t) threads;

    uv_mutex_t turn; /* held to take a job, or to hand the queue over */
    bool has_queue;  /* under the turn: this process serves it */

    uv_mutex_t lock;
    uv_cond_t bell;
    _Atomic uint64_t rings; /* changed under the lock */
};

static inline bool batch_is_stopping(const Batch *batch)
{
    return batch->services->stopping;
}

/* Wakes the threads that rest. */
void batch_ring(Batch *batch);

/* Returns after that long, or when the bell has rung since `rings` was read. */
void batch_rest(Batch *batch, uint64_t rings, double seconds);

/* Logs a failure and rests, before it is tried again. */
void batch_back_off(Batch *batch, const Error *error);

/* The threads. Each takes the Batch. */
PostFunction local_keep_watch, local_work, dispatcher_work, worker_work;
