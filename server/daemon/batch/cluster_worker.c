/* Takes jobs from the cluster's work queue, runs them, and sends back reports.
 *
 * A job leaves the queue only after its report is in the broker. So whatever dies, the job is run
 * again or its report arrives; the submitter's archive ignores all reports but the first. */
#include <errno.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/batch/attempt.h"
#include "daemon/batch/chunked_message.h"
#include "run/report.h"

#define CANCEL_POLL_SECONDS 1.0

enum {
    REPORT_TRIES = 3 /* while the broker is up */
};

typedef struct ClusterJob {
    Batch *batch;
    QueueConsumer *consumer;
    Throng__V1__JobOrder *order;
    double next_poll;
    bool is_cancelled;
    Attempt attempt;
} ClusterJob;

static bool is_wanted(void *context)
{
    ClusterJob *job = context;
    Broker *broker = job->batch->broker;
    consumer_renew(job->consumer);
    if (!job->is_cancelled && clock_seconds() >= job->next_poll && broker_is_up(broker)) {
        kvEntry *entry = NULL;
        job->is_cancelled = kvStore_Get(&entry, broker->cancelled, job->order->sweep) == NATS_OK;
        job->next_poll = clock_seconds() + CANCEL_POLL_SECONDS;
        kvEntry_Destroy(entry);
    }
    return !job->is_cancelled;
}

static bool read_order(ClusterJob *job, Error *error)
{
    Blob body = job->consumer->body;
    const Throng__V1__JobOrder *order = job->order =
        PB_UNPACK(&job->attempt.arena, job_order, body.data, body.size, error);
    return order && order->def && order->scenario && broker_is_token(order->origin) &&
           broker_is_token(order->sweep);
}

static bool fetch_scenario(ClusterJob *job, Error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&bytes, &size);
    check_memory(file != NULL);
    bool ok = chunked_receive(job->consumer, job->order->scenario, file, error) &&
              spec_add_input(job->order->def, (Blob){bytes, size}, &job->attempt.arena, error);
    fclose(file);
    free(bytes);
    return ok;
}

static ChunkedMessage *send_run(ClusterJob *job, Arena *arena, Error *error)
{
    FILE *file = fopen(job->attempt.scratch.file, "re");
    if (!file) {
        error_set(error, ERROR_IO, "cannot read the run: %s", strerror(errno));
        return NULL;
    }
    ChunkedMessage *chunked = chunked_send(job->consumer, job->order->sweep, file, arena, error);
    fclose(file);
    return chunked;
}

static bool send_report(ClusterJob *job, Error *error)
{
    Attempt *attempt = &job->attempt;
    Throng__V1__JobReport *report = PB_NEW(&attempt->arena, job_report);
    report->sweep = job->order->sweep;
    report->job = job->order->job;
    report->worker = job->batch->name;
    if (attempt->end == ATTEMPT_DONE)
        report->results = report_results(&attempt->result, &attempt->arena);
    else
        report->failure = utf8_copy(&attempt->arena, attempt->error.message);
    if (report->results && attempt->keeps_run) {
        report->run = send_run(job, &attempt->arena, error);
        if (!report->run)
            return false;
    }
    char subject[SUBJECT_BYTES];
    snprintf(subject, sizeof subject, SUBJECT_REPORTS "%s", job->order->origin);
    ProtobufCBinaryData packed = message_pack(&attempt->arena, report);
    return broker_publish(job->batch->broker, subject, packed.data, packed.len, error);
}

/* Finished work waits for a broker that is down. */
static bool deliver_report(ClusterJob *job)
{
    Batch *batch = job->batch;
    Error error;
    for (int tries = 0; !send_report(job, &error); consumer_renew(job->consumer)) {
        tries += broker_is_up(batch->broker);
        if (tries == REPORT_TRIES || batch_is_stopping(batch)) {
            job->attempt.end = ATTEMPT_BROKEN;
            job->attempt.error = error;
            return false;
        }
        batch_back_off(batch, &error);
    }
    return true;
}

static void run_job(ClusterJob *job)
{
    Attempt *attempt = &job->attempt;
    attempt->spec = job->order->def;
    attempt->world = job->order->world;
    attempt->keeps_run = job->order->keeps_run;
    attempt->is_wanted = is_wanted;
    attempt->context = job;
    attempt_run(attempt, job->batch);
}

/* Whether the order is done with. If its scenario is gone, the job has ended, or else its submitter
 * will send it again. */
static bool process_order(ClusterJob *job)
{
    Attempt *attempt = &job->attempt;
    if (!is_wanted(job))
        return true;
    if (job->consumer->deliveries > BROKER_DELIVERY_LIMIT)
        error_set(&attempt->error, ERROR_STATE, "its workers died or fell silent");
    else if (fetch_scenario(job, &attempt->error))
        run_job(job);
    else if (attempt->error.code == ERROR_NOT_FOUND)
        return true;

    if (attempt->end == ATTEMPT_ABANDONED)
        return job->is_cancelled;
    if (attempt->end != ATTEMPT_BROKEN && deliver_report(job))
        return true;
    log_event(LOG_WARNING, "job lost", LOG_NUMBER("job", job->order->job),
              LOG_TEXT("reason", attempt->error.message));
    if (job->consumer->deliveries < BROKER_DELIVERY_LIMIT)
        return false;
    error_prefix(&attempt->error, "given up after %d tries", BROKER_DELIVERY_LIMIT);
    return deliver_report(job);
}

static void serve_order(Batch *batch, QueueConsumer *consumer)
{
    ClusterJob job = {.batch = batch, .consumer = consumer};
    Error ignored;
    bool is_order = read_order(&job, &ignored);
    if (!is_order)
        log_write(LOG_WARNING, "dropped a message at " SUBJECT_JOBS " that is not a job");
    if (!is_order || process_order(&job))
        consumer_ack(consumer);
    else
        consumer_nak(consumer);
    attempt_free(&job.attempt);
}

void worker_work(void *context)
{
    Batch *batch = context;
    QueueConsumer consumer = {.broker = batch->broker,
                              .stream = STREAM_JOBS,
                              .name = CONSUMER_WORKERS,
                              .subject = SUBJECT_JOBS};
    while (!batch_is_stopping(batch)) {
        Error error;
        if (!consumer_fetch(&consumer, &error))
            batch_back_off(batch, &error);
        else if (consumer.message)
            serve_order(batch, &consumer);
    }
    consumer_close(&consumer);
}
