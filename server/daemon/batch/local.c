/* Serves the archive's queue with this daemon's own threads. */
#include "base/log.h"
#include "daemon/batch/attempt.h"
#include "daemon/batch/plan.h"
#include "run/stored.h"

typedef struct Shift {
    Archive *archive;
    JobAssignment assignment;
    Attempt attempt;
} Shift;

static bool is_wanted(void *context)
{
    const Shift *shift = context;
    return queue_job_is_open(shift->archive, shift->assignment.job);
}

static bool take_job(Batch *batch, Shift *shift, Error *error)
{
    uv_mutex_lock(&batch->turn);
    bool ok = !batch->has_queue || queue_take(shift->archive, JOB_RUNNING, &shift->attempt.arena,
                                              &shift->assignment, error);
    uv_mutex_unlock(&batch->turn);
    return ok;
}

static void run_job(Batch *batch, Shift *shift)
{
    Attempt *attempt = &shift->attempt;
    Arena *arena = &attempt->arena;
    PbWorldDef *def = plan_read_def(&shift->assignment, arena, &attempt->error);
    Blob source;
    if (!def ||
        !queue_scenario(shift->archive, &shift->assignment, arena, &source, &attempt->error) ||
        !plan_read_input(def, source, arena, &attempt->error))
        return;
    attempt->def = def;
    attempt->world = shift->assignment.world;
    attempt->keeps_run = shift->assignment.keeps_run;
    attempt->is_wanted = is_wanted;
    attempt->context = shift;
    attempt_run(attempt, batch);
}

static bool land(const Batch *batch, Shift *shift)
{
    Attempt *attempt = &shift->attempt;
    JobOutcome outcome = {
        .job = shift->assignment.job, .key = shift->assignment.key, .worker = batch->name};
    if (attempt->end == ATTEMPT_DONE) {
        outcome.result = stored_result(attempt->results, RUN_FINISHED, &attempt->arena);
        outcome.run_file = attempt->scratch.file;
    } else {
        outcome.failure = attempt->error.message;
    }
    return queue_complete(shift->archive, &outcome, &attempt->error);
}

static bool settle(const Batch *batch, Shift *shift, Error *error)
{
    const Attempt *attempt = &shift->attempt;
    if (attempt->end == ATTEMPT_ABANDONED)
        return queue_requeue(shift->archive, shift->assignment.job, error);
    if (attempt->end != ATTEMPT_BROKEN && land(batch, shift))
        return true;
    log_event(LOG_WARNING, "job lost", LOG_NUMBER("job", shift->assignment.job),
              LOG_TEXT("reason", attempt->error.message));
    return queue_mark_lost(shift->archive, shift->assignment.job, attempt->error.message, error);
}

void local_work(void *context)
{
    Batch *batch = context;
    while (!batch_is_stopping(batch)) {
        uint64_t rings = batch->rings;
        Shift shift = {.archive = batch->services->archive};
        Error error;
        if (!take_job(batch, &shift, &error)) {
            batch_back_off(batch, &error);
        } else if (!shift.assignment.job) {
            batch_rest(batch, rings, INFINITY);
        } else {
            run_job(batch, &shift);
            for (; !settle(batch, &shift, &error) && !batch_is_stopping(batch);
                 shift.attempt.end = ATTEMPT_BROKEN)
                batch_back_off(batch, &error);
        }
        attempt_free(&shift.attempt);
    }
}

/* Jobs that were sent to a cluster run here, since this daemon will hear no report. */
static bool take_queue(Batch *batch, Error *error)
{
    Archive *archive = batch->services->archive;
    return batch->has_queue || (queue_acquire(archive, &batch->has_queue, error) &&
                                (!batch->has_queue || queue_requeue_sent(archive, error)));
}

/* Whoever submits while this process has the queue counts on it. So it looks once more after it has
 * let go, and takes the queue back if there is more. */
static bool stop_if_drained(Batch *batch, Error *error)
{
    Archive *archive = batch->services->archive;
    int64_t running = 0, queued = 0;
    if (batch->has_queue && (!queue_count(archive, JOB_RUNNING, &running, error) ||
                             !queue_count(archive, JOB_QUEUED, &queued, error)))
        return false;
    if (batch->has_queue && running + queued == 0) {
        queue_release(archive);
        batch->has_queue = false;
        if (!queue_count(archive, JOB_QUEUED, &queued, error))
            return false;
    }
    if (running + queued == 0)
        post_send(batch->services->post, batch->stop, batch->stop_context);
    return true;
}

void local_keep_watch(void *context)
{
    Batch *batch = context;
    while (!batch_is_stopping(batch)) {
        int64_t queued = 0;
        Error error;
        uv_mutex_lock(&batch->turn);
        bool ok = take_queue(batch, &error) && (!batch->drains || stop_if_drained(batch, &error)) &&
                  queue_count(batch->services->archive, JOB_QUEUED, &queued, &error);
        uv_mutex_unlock(&batch->turn);
        if (queued > 0)
            batch_ring(batch);
        if (ok)
            batch_rest(batch, batch->rings, BATCH_POLL_SECONDS);
        else
            batch_back_off(batch, &error);
    }
}
