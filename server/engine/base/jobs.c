#include "base/jobs.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/memory.h"

/* The loops of one step follow each other within microseconds, less than a wake-up takes, so an
 * idle worker looks this many times before it sleeps. */
enum {
    LOOKS_BEFORE_SLEEP = 400
};

/* Each thread starts on its own share of the loop, which keeps the same agents in the same
 * core's cache from step to step, and then helps with the others'. */
typedef struct Share {
    atomic_size_t next;
    size_t end;
    char apart[112]; /* one cache line each, wherever the array starts */
} Share;

typedef struct Worker {
    Jobs *jobs;
    pthread_t thread;
    int index;
} Worker;

struct Jobs {
    int threads;
    Worker *workers;
    Share *shares;

    atomic_flag taken; /* by a caller */
    JobFunction *function;
    void *context;
    size_t grain;

    atomic_uint loop;  /* odd while a loop is open to workers */
    atomic_int inside; /* workers that may be reading the open loop */
    atomic_int asleep;
    atomic_bool closing;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
};

static void work(Jobs *jobs, int worker)
{
    for (int i = 0; i < jobs->threads; i++) {
        Share *share = &jobs->shares[(worker + i) % jobs->threads];
        size_t begin;
        while ((begin = atomic_fetch_add(&share->next, jobs->grain)) < share->end) {
            size_t end = begin + jobs->grain;
            jobs->function(jobs->context, begin, end < share->end ? end : share->end, worker);
        }
    }
}

static void await_change(Jobs *jobs, unsigned seen)
{
    for (int look = 0; look < LOOKS_BEFORE_SLEEP; look++) {
        if (jobs->loop != seen)
            return;
        sched_yield();
    }
    pthread_mutex_lock(&jobs->mutex);
    jobs->asleep++;
    while (jobs->loop == seen && !jobs->closing)
        pthread_cond_wait(&jobs->wake, &jobs->mutex);
    jobs->asleep--;
    pthread_mutex_unlock(&jobs->mutex);
}

static void wake_workers(Jobs *jobs)
{
    pthread_mutex_lock(&jobs->mutex);
    pthread_cond_broadcast(&jobs->wake);
    pthread_mutex_unlock(&jobs->mutex);
}

static void *serve(void *argument)
{
    Worker *worker = argument;
    Jobs *jobs = worker->jobs;
    while (!jobs->closing) {
        jobs->inside++;
        unsigned loop = jobs->loop;
        if (loop & 1)
            work(jobs, worker->index);
        jobs->inside--;
        await_change(jobs, loop);
    }
    return NULL;
}

Jobs *jobs_create(int threads)
{
    Jobs *jobs = NEW(Jobs, 1);
    size_t wanted = threads > 1 ? (size_t)threads : 1;
    jobs->workers = NEW(Worker, wanted);
    jobs->shares = NEW(Share, wanted);
    pthread_mutex_init(&jobs->mutex, NULL);
    pthread_cond_init(&jobs->wake, NULL);
    for (jobs->threads = 1; jobs->threads < threads; jobs->threads++) {
        Worker *worker = &jobs->workers[jobs->threads];
        *worker = (Worker){.jobs = jobs, .index = jobs->threads};
        if (pthread_create(&worker->thread, NULL, serve, worker) != 0)
            break; /* a smaller pool gives the same results */
    }
    return jobs;
}

void jobs_destroy(Jobs *jobs)
{
    if (!jobs)
        return;
    jobs->closing = true;
    wake_workers(jobs);
    for (int i = 1; i < jobs->threads; i++)
        pthread_join(jobs->workers[i].thread, NULL);
    pthread_cond_destroy(&jobs->wake);
    pthread_mutex_destroy(&jobs->mutex);
    free(jobs->shares);
    free(jobs->workers);
    free(jobs);
}

int jobs_threads(const Jobs *jobs)
{
    return jobs ? jobs->threads : 1;
}

void jobs_run(Jobs *jobs, size_t count, size_t grain, JobFunction *function, void *context)
{
    if (jobs_threads(jobs) == 1 || count <= grain || atomic_flag_test_and_set(&jobs->taken)) {
        for (size_t begin = 0; begin < count; begin += grain)
            function(context, begin, begin + grain < count ? begin + grain : count, 0);
        return;
    }

    jobs->function = function;
    jobs->context = context;
    jobs->grain = grain;
    size_t threads = (size_t)jobs->threads, ranges = (count + grain - 1) / grain;
    for (size_t i = 0; i < threads; i++) {
        size_t end = ranges * (i + 1) / threads * grain;
        jobs->shares[i].next = ranges * i / threads * grain;
        jobs->shares[i].end = end < count ? end : count;
    }

    jobs->loop++;
    if (jobs->asleep)
        wake_workers(jobs);
    work(jobs, 0);
    jobs->loop++;
    while (jobs->inside)
        sched_yield();
    atomic_flag_clear(&jobs->taken);
}
