/* Runs a job on a thread of its own. That thread may lower its priority, which it can never raise
 * again, while the caller stays prompt: it renews leases, and takes locks that worlds need. */
#include "daemon/batch/attempt.h"

#include <sys/resource.h>
#include <unistd.h>

#include "daemon/access/quotas.h"
#include "run/simulation.h"

enum {
    LOWEST_PRIORITY = 19
};

typedef struct AttemptThread {
    Attempt *attempt;
    Batch *batch;
    bool has_yielded;
    atomic_bool abandoned;
    Wakeup ended;
} AttemptThread;

static void yield_to_real_time(AttemptThread *task)
{
    if (task->has_yielded || task->batch->services->real_time_worlds == 0)
        return;
    setpriority(PRIO_PROCESS, (id_t)gettid(), LOWEST_PRIORITY); /* on Linux, of this thread */
    task->has_yielded = true;
}

static AttemptEnd simulate(AttemptThread *task, Simulation *simulation)
{
    Attempt *attempt = task->attempt;
    uint64_t frame_limit = spec_frame_limit(attempt->spec);
    bool complete;
    while (!(complete = simulation_is_complete(simulation, MODE_BATCH, frame_limit)) &&
           !task->abandoned && simulation->failure.code == ERROR_NONE) {
        yield_to_real_time(task);
        simulation_step(simulation);
    }
    attempt->result = simulation_finish(simulation, RUN_FINISHED, &attempt->arena);
    attempt->error = simulation->failure;
    if (attempt->error.code != ERROR_NONE)
        return ATTEMPT_BROKEN;
    return complete ? ATTEMPT_DONE : ATTEMPT_ABANDONED;
}

static AttemptEnd simulate_and_record(AttemptThread *task, Simulation *simulation)
{
    Attempt *attempt = task->attempt;
    Error *error = &attempt->error;
    if (!scratch_open(&attempt->scratch, error))
        return ATTEMPT_BROKEN;
    Archive *archive = archive_open(attempt->scratch.file, ARCHIVE_SCRATCH, error);
    bool ready =
        archive && simulation_record(simulation, archive, attempt->world, attempt->spec, error);
    AttemptEnd end = ready ? simulate(task, simulation) : ATTEMPT_BROKEN;
    archive_close(archive);
    return end;
}

static void work(void *context)
{
    AttemptThread *task = context;
    Attempt *attempt = task->attempt;
    yield_to_real_time(task);
    Simulation simulation;
    if (!simulation_open(&simulation, attempt->spec,
                         quotas_of_scenario(&task->batch->services->limits), NULL, false,
                         &attempt->error))
        attempt->end = ATTEMPT_REFUSED;
    else if (attempt->keeps_run)
        attempt->end = simulate_and_record(task, &simulation);
    else
        attempt->end = simulate(task, &simulation);
    simulation_close(&simulation);
    wakeup_signal(&task->ended);
}

void attempt_run(Attempt *attempt, Batch *batch)
{
    AttemptThread task = {.attempt = attempt, .batch = batch};
    wakeup_init(&task.ended);
    uv_thread_t thread;
    attempt->end = ATTEMPT_BROKEN;
    if (thread_start(&thread, work, &task, &attempt->error)) {
        while (wakeup_wait(&task.ended, 0, BATCH_POLL_SECONDS) == 0)
            if (batch_is_stopping(batch) || !attempt->is_wanted(attempt->context))
                task.abandoned = true;
        uv_thread_join(&thread);
    }
    wakeup_destroy(&task.ended);
}

void attempt_free(Attempt *attempt)
{
    scratch_close(&attempt->scratch);
    arena_free(&attempt->arena);
}
