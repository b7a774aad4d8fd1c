/* Sends the archive's jobs to the cluster, and stores the reports that come back.
 *
 * The archive is the record, and the broker only carries. If jobs are out while the broker has
 * neither jobs nor reports, it has lost them, and they are sent again. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <openssl/sha.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/batch/chunked_message.h"
#include "daemon/batch/scratch_folder.h"
#include "daemon/batch/state.h"
#include "run/report.h"
#include "run/world_spec.h"

#define AUDIT_SECONDS 1.0

enum {
    SENT_MOST = QUEUE_COUNT_LIMIT, /* so that a later sweep does not wait for all of an earlier */
    SENT_AT_ONCE = 64,
    IDLE_AUDITS = 2, /* in a row: the broker's counts can lag */
    ORIGIN_BYTES = 12,
};

/* A scenario that is in the broker already. A sweep's jobs go out scenario by scenario. */
typedef struct SentScenario {
    SweepId sweep;
    uint32_t input;
    ChunkedMessage *chunked;
    Arena arena;
} SentScenario;

typedef struct Dispatcher {
    Broker *broker;
    Archive *archive;
    char origin[2 * ORIGIN_BYTES + 1], subject[SUBJECT_BYTES];
    QueueConsumer reports;
    SentScenario scenarios[16]; /* by sweep, modulo their number */
    int64_t cancellation;       /* the last that was announced */
    double next_audit;
    int idle_audits;
} Dispatcher;

/* The name survives a restart, so that reports wait for this archive. A copy of the file has
 * another. */
static void name_origin(Dispatcher *dispatcher)
{
    char machine[HOST_NAME_MAX + 1] = "", place[sizeof machine + PATH_MAX + 1];
    gethostname(machine, sizeof machine - 1);
    snprintf(place, sizeof place, "%s:%s", machine, queue_path(dispatcher->archive));
    uint8_t hash[SHA256_DIGEST_LENGTH];
    SHA256((const uint8_t *)place, strlen(place), hash);
    for (size_t i = 0; i < ORIGIN_BYTES; i++)
        snprintf(dispatcher->origin + 2 * i, 3, "%02x", hash[i]);
    snprintf(dispatcher->subject, SUBJECT_BYTES, SUBJECT_REPORTS "%s", dispatcher->origin);
}

static void forget_scenario(SentScenario *sent)
{
    arena_free(&sent->arena);
    *sent = (SentScenario){0};
}

static void forget_scenarios(Dispatcher *dispatcher)
{
    for (size_t i = 0; i < COUNT_OF(dispatcher->scenarios); i++)
        forget_scenario(&dispatcher->scenarios[i]);
}

static ChunkedMessage *send_scenario(Dispatcher *dispatcher, const JobAssignment *job, Arena *arena,
                                     Error *error)
{
    SentScenario *sent =
        &dispatcher->scenarios[(size_t)job->sweep % COUNT_OF(dispatcher->scenarios)];
    if (sent->chunked && sent->sweep == job->sweep && sent->input == job->input)
        return sent->chunked;
    forget_scenario(sent);
    Blob source;
    if (!queue_scenario(dispatcher->archive, job, arena, &source, error))
        return NULL;
    FILE *file = fmemopen((void *)source.data, source.size, "r");
    check_memory(file != NULL);
    sent->sweep = job->sweep;
    sent->input = job->input;
    sent->chunked = chunked_send(&dispatcher->reports, job->key, file, &sent->arena, error);
    fclose(file);
    return sent->chunked;
}

static bool send_job(Dispatcher *dispatcher, const JobAssignment *job, Arena *arena, Error *error)
{
    Throng__V1__JobOrder *order = PB_NEW(arena, job_order);
    order->origin = dispatcher->origin;
    order->sweep = (char *)job->key;
    order->job = (uint64_t)job->job;
    order->world = (char *)job->world;
    order->keeps_run = job->keeps_run;
    order->def = spec_unpack_variant(job->request, job->seed, arena, error);
    order->scenario = order->def ? send_scenario(dispatcher, job, arena, error) : NULL;
    ProtobufCBinaryData packed = message_pack(arena, order);
    if (order->scenario &&
        broker_publish(dispatcher->broker, SUBJECT_JOBS, packed.data, packed.len, error))
        return true;
    Error ignored;
    queue_requeue(dispatcher->archive, job->job, &ignored);
    return false;
}

static bool send_jobs(Dispatcher *dispatcher, Error *error)
{
    int64_t sent;
    bool ok = queue_count(dispatcher->archive, JOB_SENT, &sent, error), has_more = true;
    for (int i = 0; ok && has_more && i < SENT_AT_ONCE && sent + i < SENT_MOST; i++) {
        Arena arena = {0};
        JobAssignment job;
        ok = queue_take(dispatcher->archive, JOB_SENT, &arena, &job, error) &&
             (!job.job || send_job(dispatcher, &job, &arena, error));
        has_more = job.job != 0;
        arena_free(&arena);
    }
    return ok;
}

static bool announce_cancellations(Dispatcher *dispatcher, Error *error)
{
    char key[SWEEP_KEY_LENGTH + 1];
    int64_t number = dispatcher->cancellation;
    while (queue_next_cancellation(dispatcher->archive, &number, key, error)) {
        if (!*key)
            return true;
        if (!broker_check(kvStore_PutString(NULL, dispatcher->broker->cancelled, key, "cancelled"),
                          "cancel a sweep", error))
            break;
        chunked_discard(dispatcher->broker, key);
        dispatcher->cancellation = number;
    }
    return false;
}

static bool fetch_run(Dispatcher *dispatcher, const ChunkedMessage *chunked, ScratchFolder *scratch,
                      Error *error)
{
    if (!scratch_open(scratch, error))
        return false;
    FILE *file = fopen(scratch->file, "we");
    if (!file)
        return error_set(error, ERROR_IO, "cannot write %s: %s", scratch->file, strerror(errno));
    bool ok = chunked_receive(&dispatcher->reports, chunked, file, error);
    fclose(file);
    return ok;
}

static bool store_results(Dispatcher *dispatcher, const Throng__V1__JobReport *report,
                          JobOutcome outcome, Error *error)
{
    Arena arena = {0};
    ScratchFolder scratch = {0};
    bool ok = !report->run || fetch_run(dispatcher, report->run, &scratch, error);
    outcome.result = results_decode(report->results, &arena);
    outcome.run_file = scratch.file;
    ok = ok && queue_complete(dispatcher->archive, &outcome, error);
    scratch_close(&scratch);
    arena_free(&arena);
    return ok;
}

/* Whether the report is done with. If its run is gone, the job has ended or will be sent again. */
static bool store_outcome(Dispatcher *dispatcher, const Throng__V1__JobReport *report, Error *error)
{
    JobOutcome outcome = {
        .job = (JobId)report->job, .key = report->sweep, .worker = report->worker};
    Error cause;
    if (!report->results) {
        outcome.failure = report->failure;
    } else if (store_results(dispatcher, report, outcome, &cause) ||
               cause.code == ERROR_NOT_FOUND) {
        return true;
    } else if (cause.code == ERROR_INVALID ||
               dispatcher->reports.deliveries >= BROKER_DELIVERY_LIMIT) {
        outcome.failure = cause.message;
    } else {
        *error = cause;
        return false;
    }
    return queue_complete(dispatcher->archive, &outcome, error);
}

static void discard_chunks(Dispatcher *dispatcher, const Throng__V1__JobReport *report)
{
    bool is_open;
    Error ignored;
    if (queue_sweep_is_open(dispatcher->archive, report->sweep, &is_open, &ignored) && !is_open)
        chunked_discard(dispatcher->broker, report->sweep);
    else if (report->run)
        chunked_discard(dispatcher->broker, report->run->key);
}

static bool take_report(Dispatcher *dispatcher, Error *error)
{
    Arena arena = {0};
    Blob body = dispatcher->reports.body;
    const Throng__V1__JobReport *report =
        PB_UNPACK(&arena, job_report, body.data, body.size, error);
    bool ok = !report || store_outcome(dispatcher, report, error);
    if (ok)
        consumer_ack(&dispatcher->reports);
    else
        consumer_nak(&dispatcher->reports);
    if (ok && report)
        discard_chunks(dispatcher, report);
    arena_free(&arena);
    dispatcher->idle_audits = 0;
    return ok;
}

/* In this order, since a job becomes a report, and only this thread takes reports. */
static bool audit(Dispatcher *dispatcher, Error *error)
{
    int64_t sent;
    if (clock_seconds() < dispatcher->next_audit)
        return true;
    dispatcher->next_audit = clock_seconds() + AUDIT_SECONDS;
    if (!queue_count(dispatcher->archive, JOB_SENT, &sent, error))
        return false;
    bool is_idle = sent > 0 &&
                   consumer_is_idle(dispatcher->broker, STREAM_JOBS, CONSUMER_WORKERS) &&
                   consumer_is_idle(dispatcher->broker, STREAM_REPORTS, dispatcher->origin);
    dispatcher->idle_audits = is_idle ? dispatcher->idle_audits + 1 : 0;
    if (dispatcher->idle_audits < IDLE_AUDITS)
        return true;
    log_event(LOG_WARNING, "sending again what NATS has lost", LOG_NUMBER("jobs", sent));
    dispatcher->idle_audits = 0;
    forget_scenarios(dispatcher);
    return queue_requeue_sent(dispatcher->archive, error);
}

static bool dispatch_round(Dispatcher *dispatcher, Error *error)
{
    if (!consumer_fetch(&dispatcher->reports, error))
        return false;
    return (dispatcher->reports.message ? take_report(dispatcher, error)
                                        : audit(dispatcher, error)) &&
           announce_cancellations(dispatcher, error) && send_jobs(dispatcher, error);
}

void dispatcher_work(void *context)
{
    Batch *batch = context;
    Dispatcher dispatcher = {.broker = batch->broker, .archive = batch->services->archive};
    name_origin(&dispatcher);
    dispatcher.reports = (QueueConsumer){.broker = batch->broker,
                                         .stream = STREAM_REPORTS,
                                         .name = dispatcher.origin,
                                         .subject = dispatcher.subject};
    while (!batch_is_stopping(batch)) {
        Error error;
        bool ok = batch->has_queue ? dispatch_round(&dispatcher, &error)
                                   : queue_acquire(dispatcher.archive, &batch->has_queue, &error);
        if (!ok)
            batch_back_off(batch, &error);
        else if (!batch->has_queue)
            batch_sleep(batch, batch->wakeup.count, BATCH_POLL_SECONDS);
    }
    consumer_close(&dispatcher.reports);
    forget_scenarios(&dispatcher);
}
