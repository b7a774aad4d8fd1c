/* Sends the archive's jobs to the cluster, and lands the reports that come back.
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
#include "daemon/batch/parcel.h"
#include "daemon/batch/plan.h"
#include "daemon/batch/scratch.h"
#include "daemon/batch/state.h"
#include "run/stored.h"

#define AUDIT_SECONDS 1.0

enum {
    SENT_MOST = QUEUE_COUNT_LIMIT, /* so that a later sweep does not wait for all of an earlier */
    SENT_AT_ONCE = 64,
    DRY_AUDITS = 2, /* in a row: the broker's counts can lag */
    ORIGIN_BYTES = 12,
};

/* A scenario that is in the broker already. A sweep's jobs go out scenario by scenario. */
typedef struct Shipped {
    SweepId sweep;
    uint32_t input;
    Parcel *parcel;
    Arena arena;
} Shipped;

typedef struct Dispatcher {
    Broker *broker;
    Archive *archive;
    char origin[2 * ORIGIN_BYTES + 1], subject[SUBJECT_BYTES];
    Tap reports;
    Shipped shipped[16];  /* by sweep, modulo their number */
    int64_t cancellation; /* the last that was announced */
    double next_audit;
    int dry_audits;
} Dispatcher;

/* The same after a restart, so that reports wait for it; and not the same for a copy of the file.
 */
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

static void forget_shipped(Shipped *shipped)
{
    arena_free(&shipped->arena);
    *shipped = (Shipped){0};
}

static void forget_all_shipped(Dispatcher *dispatcher)
{
    for (size_t i = 0; i < COUNT_OF(dispatcher->shipped); i++)
        forget_shipped(&dispatcher->shipped[i]);
}

static Parcel *ship_scenario(Dispatcher *dispatcher, const JobAssignment *job, Arena *arena,
                             Error *error)
{
    Shipped *shipped = &dispatcher->shipped[(size_t)job->sweep % COUNT_OF(dispatcher->shipped)];
    if (shipped->parcel && shipped->sweep == job->sweep && shipped->input == job->input)
        return shipped->parcel;
    forget_shipped(shipped);
    Blob source;
    if (!queue_scenario(dispatcher->archive, job, arena, &source, error))
        return NULL;
    FILE *file = fmemopen((void *)source.data, source.size, "r");
    message_check_memory(file != NULL);
    shipped->sweep = job->sweep;
    shipped->input = job->input;
    shipped->parcel = parcel_send(&dispatcher->reports, job->key, file, &shipped->arena, error);
    fclose(file);
    return shipped->parcel;
}

static bool send_job(Dispatcher *dispatcher, const JobAssignment *job, Arena *arena, Error *error)
{
    Throng__V1__JobOrder *order = PB_NEW(arena, job_order);
    order->origin = dispatcher->origin;
    order->sweep = (char *)job->key;
    order->job = (uint64_t)job->job;
    order->world = (char *)job->world;
    order->keeps_run = job->keeps_run;
    order->def = plan_read_def(job, arena, error);
    order->scenario = order->def ? ship_scenario(dispatcher, job, arena, error) : NULL;
    if (order->scenario && broker_send(dispatcher->broker, SUBJECT_JOBS, order, error))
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
        parcel_discard(dispatcher->broker, key);
        dispatcher->cancellation = number;
    }
    return false;
}

static bool fetch_run(Dispatcher *dispatcher, const Parcel *parcel, Scratch *scratch, Error *error)
{
    if (!scratch_open(scratch, error))
        return false;
    FILE *file = fopen(scratch->file, "we");
    if (!file)
        return error_set(error, ERROR_IO, "cannot write %s: %s", scratch->file, strerror(errno));
    bool ok = parcel_receive(&dispatcher->reports, parcel, file, error);
    fclose(file);
    return ok;
}

static bool land_results(Dispatcher *dispatcher, const Throng__V1__JobReport *report,
                         JobOutcome outcome, Error *error)
{
    Arena arena = {0};
    Scratch scratch = {0};
    bool ok = !report->run || fetch_run(dispatcher, report->run, &scratch, error);
    outcome.result = stored_result(report->results, RUN_FINISHED, &arena);
    outcome.run_file = scratch.file;
    ok = ok && queue_complete(dispatcher->archive, &outcome, error);
    scratch_close(&scratch);
    arena_free(&arena);
    return ok;
}

/* Whether the report is done with. If its run is gone, the job has ended or will be sent again. */
static bool land(Dispatcher *dispatcher, const Throng__V1__JobReport *report, Error *error)
{
    JobOutcome outcome = {
        .job = (JobId)report->job, .key = report->sweep, .worker = report->worker};
    Error cause;
    if (!report->results) {
        outcome.failure = report->failure;
    } else if (land_results(dispatcher, report, outcome, &cause) || cause.code == ERROR_NOT_FOUND) {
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

static void clear_away(Dispatcher *dispatcher, const Throng__V1__JobReport *report)
{
    bool is_open;
    Error ignored;
    if (queue_sweep_is_open(dispatcher->archive, report->sweep, &is_open, &ignored) && !is_open)
        parcel_discard(dispatcher->broker, report->sweep);
    else if (report->run)
        parcel_discard(dispatcher->broker, report->run->key);
}

static bool take_report(Dispatcher *dispatcher, Error *error)
{
    Arena arena = {0};
    const Throng__V1__JobReport *report =
        TAP_UNPACK(&dispatcher->reports, &arena, job_report, error);
    bool ok = !report || land(dispatcher, report, error);
    if (ok)
        tap_finish(&dispatcher->reports);
    else
        tap_return(&dispatcher->reports);
    if (ok && report)
        clear_away(dispatcher, report);
    arena_free(&arena);
    dispatcher->dry_audits = 0;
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
    bool is_dry = sent > 0 && tap_is_dry(dispatcher->broker, STREAM_JOBS, CONSUMER_WORKERS) &&
                  tap_is_dry(dispatcher->broker, STREAM_REPORTS, dispatcher->origin);
    dispatcher->dry_audits = is_dry ? dispatcher->dry_audits + 1 : 0;
    if (dispatcher->dry_audits < DRY_AUDITS)
        return true;
    log_event(LOG_WARNING, "sending again what NATS has lost", LOG_NUMBER("jobs", sent));
    dispatcher->dry_audits = 0;
    forget_all_shipped(dispatcher);
    return queue_requeue_sent(dispatcher->archive, error);
}

static bool take_a_turn(Dispatcher *dispatcher, Error *error)
{
    if (!tap_draw(&dispatcher->reports, error))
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
    dispatcher.reports = (Tap){.broker = batch->broker,
                               .stream = STREAM_REPORTS,
                               .consumer = dispatcher.origin,
                               .subject = dispatcher.subject};
    while (!batch_is_stopping(batch)) {
        Error error;
        bool ok = batch->has_queue ? take_a_turn(&dispatcher, &error)
                                   : queue_acquire(dispatcher.archive, &batch->has_queue, &error);
        if (!ok)
            batch_back_off(batch, &error);
        else if (!batch->has_queue)
            batch_rest(batch, batch->rings, BATCH_POLL_SECONDS);
    }
    tap_close(&dispatcher.reports);
    forget_all_shipped(&dispatcher);
}
