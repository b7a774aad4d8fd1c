/* Serves the archive's queue with this daemon's own threads. */
#include "base/log.h"
#include "daemon/batch/attempt.h"

typedef struct LocalJob {
    Archive *archive;
    JobAssignment assignment;
    Attempt attempt;
} LocalJob;

static bool is_wanted(void *context)
{
    const LocalJob *job = context;
    return queue_job_is_open(job->archive, job->assignment.job);
}

static bool take_job(Batch *batch, LocalJob *job, Error *error)
{
    uv_mutex_lock(&batch->queue_lock);
    bool ok = !batch->has_queue ||
              queue_take(job->archive, JOB_RUNNING, &job->attempt.arena, &job->assignment, error);
    uv_mutex_unlock(&batch->queue_lock);
    return ok;
}

static void run_job(Batch *batch, LocalJob *job)
{
    Attempt *attempt = &job->attempt;
    Arena *arena = &attempt->arena;
    WorldSpec *spec =
        spec_unpack_variant(job->assignment.request, job->assignment.seed, arena, &attempt->error);
    Blob input;
    if (!spec || !queue_scenario(job->archive, &job->assignment, arena, &input, &attempt->error) ||
        !spec_add_input(spec, input, arena, &attempt->error))
        return;
    attempt->spec = spec;
    attempt->world = job->assignment.world;
    attempt->keeps_run = job->assignment.keeps_run;
    attempt->is_wanted = is_wanted;
    attempt->context = job;
    attempt_run(attempt, batch);
}

static bool store_outcome(const Batch *batch, LocalJob *job)
{
    Attempt *attempt = &job->attempt;
    JobOutcome outcome = {
        .job = job->assignment.job, .key = job->assignment.key, .worker = batch->name};
    if (attempt->end == ATTEMPT_DONE) {
        outcome.result = attempt->result;
        outcome.run_file = attempt->scratch.file;
    } else {
        outcome.failure = attempt->error.message;
    }
    return queue_complete(job->archive, &outcome, &attempt->error);
}

static bool settle(const Batch *batch, LocalJob *job, Error *error)
{
    const Attempt *attempt = &job->attempt;
    if (attempt->end == ATTEMPT_ABANDONED)
        return queue_requeue(job->archive, job->assignment.job, error);
    if (attempt->end != ATTEMPT_BROKEN && store_outcome(batch, job))
        return true;
    log_event(LOG_WARNING, "job lost", LOG_NUMBER("job", job->assignment.job),
              LOG_TEXT("reason", attempt->error.message));
    return queue_mark_lost(job->archive, job->assignment.job, attempt->error.message, error);
}

void local_work(void *context)
{
    Batch *batch = context;
    while (!batch_is_stopping(batch)) {
        uint64_t seen = batch->wakeup.count;
        LocalJob job = {.archive = batch->services->archive};
        Error error;
        if (!take_job(batch, &job, &error)) {
            batch_back_off(batch, &error);
        } else if (!job.assignment.job) {
            batch_sleep(batch, seen, INFINITY);
        } else {
            run_job(batch, &job);
            for (; !settle(batch, &job, &error) && !batch_is_stopping(batch);
                 job.attempt.end = ATTEMPT_BROKEN)
                batch_back_off(batch, &error);
        }
        attempt_free(&job.attempt);
    }
}

/* Jobs that were sent to a cluster run here, since this daemon will hear no report. */
static bool take_queue(Batch *batch, Error *error)
{
    Archive *archive = batch->services->archive;
    return batch->has_queue || (queue_acquire(archive, &batch->has_queue, error) &&
                                (!batch->has_queue || queue_requeue_sent(archive, error)));
}

/* Whoever submits while this process has the queue counts on this process. So the process looks
 * once more after it has let go, and takes the queue back if there is more. */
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
        mailbox_send(batch->services->mailbox, batch->stop, batch->stop_context);
    return true;
}

void local_watch_queue(void *context)
{
    Batch *batch = context;
    while (!batch_is_stopping(batch)) {
        int64_t queued = 0;
        Error error;
        uv_mutex_lock(&batch->queue_lock);
        bool ok = take_queue(batch, &error) && (!batch->drains || stop_if_drained(batch, &error)) &&
                  queue_count(batch->services->archive, JOB_QUEUED, &queued, &error);
        uv_mutex_unlock(&batch->queue_lock);
        if (queued > 0)
            wakeup_signal(&batch->wakeup);
        if (ok)
            batch_sleep(batch, batch->wakeup.count, BATCH_POLL_SECONDS);
        else
            batch_back_off(batch, &error);
    }
}
