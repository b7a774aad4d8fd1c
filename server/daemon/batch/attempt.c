/* Runs a job on a thread of its own. That thread may lower its priority, which it can never raise
 * again, while the caller stays prompt: it renews leases, and takes locks that worlds need. */
#include "daemon/batch/attempt.h"
#include "daemon/access/quotas.h"

#include <sys/resource.h>
#include <unistd.h>

#include "run/simulation.h"

enum {
    LOWEST_PRIORITY = 19
};

typedef struct Task {
    Attempt *attempt;
    Batch *batch;
    bool has_yielded;
    atomic_bool abandoned;
    uv_mutex_t lock;
    uv_cond_t bell;
    bool has_ended; /* under the lock */
} Task;

static void yield_to_real_time(Task *task)
{
    if (task->has_yielded || task->batch->real_time_worlds == 0)
        return;
    setpriority(PRIO_PROCESS, (id_t)gettid(), LOWEST_PRIORITY); /* on Linux, of this thread */
    task->has_yielded = true;
}

static bool is_complete(const Simulation *simulation, uint64_t frame_limit)
{
    return world_stats(simulation->world).busy == 0 ||
           (frame_limit > 0 && simulation->frame >= frame_limit);
}

static AttemptEnd simulate(Task *task, Simulation *simulation)
{
    Attempt *attempt = task->attempt;
    bool complete;
    while (!(complete = is_complete(simulation, attempt->def->frame_limit)) && !task->abandoned &&
           simulation->failure.code == ERROR_NONE) {
        yield_to_real_time(task);
        simulation_step(simulation);
    }
    attempt->results = simulation_finish(simulation, RUN_FINISHED, &attempt->arena);
    attempt->error = simulation->failure;
    if (attempt->error.code != ERROR_NONE)
        return ATTEMPT_BROKEN;
    return complete ? ATTEMPT_DONE : ATTEMPT_ABANDONED;
}

static AttemptEnd simulate_and_record(Task *task, Simulation *simulation)
{
    Attempt *attempt = task->attempt;
    Error *error = &attempt->error;
    if (!scratch_open(&attempt->scratch, error))
        return ATTEMPT_BROKEN;
    Archive *archive = archive_open(attempt->scratch.file, ARCHIVE_SCRATCH, error);
    bool ready =
        archive && simulation_record(simulation, archive, attempt->world, attempt->def, error);
    AttemptEnd end = ready ? simulate(task, simulation) : ATTEMPT_BROKEN;
    archive_close(archive);
    return end;
}

static void work(void *context)
{
    Task *task = context;
    Attempt *attempt = task->attempt;
    yield_to_real_time(task);
    Simulation simulation;
    if (!simulation_open(&simulation, attempt->def,
                         quotas_of_scenario(&task->batch->services->limits), NULL, false,
                         &attempt->error))
        attempt->end = ATTEMPT_REFUSED;
    else if (attempt->keeps_run)
        attempt->end = simulate_and_record(task, &simulation);
    else
        attempt->end = simulate(task, &simulation);
    simulation_close(&simulation);

    uv_mutex_lock(&task->lock);
    task->has_ended = true;
    uv_cond_signal(&task->bell);
    uv_mutex_unlock(&task->lock);
}

static bool await_end(Task *task)
{
    uv_mutex_lock(&task->lock);
    if (!task->has_ended)
        uv_cond_timedwait(&task->bell, &task->lock, (uint64_t)(BATCH_POLL_SECONDS * 1e9));
    bool has_ended = task->has_ended;
    uv_mutex_unlock(&task->lock);
    return has_ended;
}

void attempt_run(Attempt *attempt, Batch *batch)
{
    Task task = {.attempt = attempt, .batch = batch};
    uv_mutex_init(&task.lock);
    uv_cond_init(&task.bell);
    uv_thread_t thread;
    int status = uv_thread_create(&thread, work, &task);
    if (status < 0) {
        attempt->end = ATTEMPT_BROKEN;
        error_set(&attempt->error, ERROR_LIMIT, "cannot start a thread: %s", uv_strerror(status));
    } else {
        while (!await_end(&task))
            if (batch_is_stopping(batch) || !attempt->is_wanted(attempt->context))
                task.abandoned = true;
        uv_thread_join(&thread);
    }
    uv_cond_destroy(&task.bell);
    uv_mutex_destroy(&task.lock);
}

void attempt_free(Attempt *attempt)
{
    scratch_close(&attempt->scratch);
    arena_free(&attempt->arena);
}
