/* Takes jobs from the cluster's work queue, runs them, and sends back reports.
 *
 * A job leaves the queue only after its report is in the broker. So whatever dies, the job is run
 * again or its report arrives; the submitter's archive ignores all reports but the first. */
#include <errno.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/batch/attempt.h"
#include "daemon/batch/parcel.h"
#include "daemon/batch/plan.h"

#define CANCEL_POLL_SECONDS 1.0

enum {
    REPORT_TRIES = 3 /* while the broker is up */
};

typedef struct Shift {
    Batch *batch;
    Tap *tap;
    Throng__V1__JobOrder *order;
    double next_poll;
    bool is_cancelled;
    Attempt attempt;
} Shift;

static bool is_wanted(void *context)
{
    Shift *shift = context;
    Broker *broker = shift->batch->broker;
    tap_renew(shift->tap);
    if (!shift->is_cancelled && clock_seconds() >= shift->next_poll && broker_is_up(broker)) {
        kvEntry *entry = NULL;
        shift->is_cancelled =
            kvStore_Get(&entry, broker->cancelled, shift->order->sweep) == NATS_OK;
        shift->next_poll = clock_seconds() + CANCEL_POLL_SECONDS;
        kvEntry_Destroy(entry);
    }
    return !shift->is_cancelled;
}

static bool read_order(Shift *shift, Error *error)
{
    const Throng__V1__JobOrder *order = shift->order =
        TAP_UNPACK(shift->tap, &shift->attempt.arena, job_order, error);
    return order && order->def && order->scenario && broker_is_token(order->origin) &&
           broker_is_token(order->sweep);
}

static bool fetch_scenario(Shift *shift, Error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&bytes, &size);
    message_check_memory(file != NULL);
    bool ok = parcel_receive(shift->tap, shift->order->scenario, file, error) &&
              plan_read_input(shift->order->def, (Blob){bytes, size}, &shift->attempt.arena, error);
    fclose(file);
    free(bytes);
    return ok;
}

static Parcel *send_run(Shift *shift, Arena *arena, Error *error)
{
    FILE *file = fopen(shift->attempt.scratch.file, "re");
    if (!file) {
        error_set(error, ERROR_IO, "cannot read the run: %s", strerror(errno));
        return NULL;
    }
    Parcel *parcel = parcel_send(shift->tap, shift->order->sweep, file, arena, error);
    fclose(file);
    return parcel;
}

static bool send_report(Shift *shift, Error *error)
{
    Attempt *attempt = &shift->attempt;
    Throng__V1__JobReport *report = PB_NEW(&attempt->arena, job_report);
    report->sweep = shift->order->sweep;
    report->job = shift->order->job;
    report->worker = shift->batch->name;
    if (attempt->end == ATTEMPT_DONE)
        report->results = attempt->results;
    else
        report->failure = message_text(&attempt->arena, attempt->error.message);
    if (report->results && attempt->keeps_run) {
        report->run = send_run(shift, &attempt->arena, error);
        if (!report->run)
            return false;
    }
    char subject[SUBJECT_BYTES];
    snprintf(subject, sizeof subject, SUBJECT_REPORTS "%s", shift->order->origin);
    return broker_send(shift->batch->broker, subject, report, error);
}

/* Finished work waits for a broker that is down. */
static bool deliver_report(Shift *shift)
{
    Batch *batch = shift->batch;
    Error error;
    for (int tries = 0; !send_report(shift, &error); tap_renew(shift->tap)) {
        tries += broker_is_up(batch->broker);
        if (tries == REPORT_TRIES || batch_is_stopping(batch)) {
            shift->attempt.end = ATTEMPT_BROKEN;
            shift->attempt.error = error;
            return false;
        }
        batch_back_off(batch, &error);
    }
    return true;
}

static void run_job(Shift *shift)
{
    Attempt *attempt = &shift->attempt;
    attempt->def = shift->order->def;
    attempt->world = shift->order->world;
    attempt->keeps_run = shift->order->keeps_run;
    attempt->is_wanted = is_wanted;
    attempt->context = shift;
    attempt_run(attempt, shift->batch);
}

/* Whether the order is done with. If its scenario is gone, the job has ended, or else its submitter
 * will send it again. */
static bool carry_out(Shift *shift)
{
    Attempt *attempt = &shift->attempt;
    if (!is_wanted(shift))
        return true;
    if (shift->tap->deliveries > BROKER_DELIVERY_LIMIT)
        error_set(&attempt->error, ERROR_STATE, "its workers died or fell silent");
    else if (fetch_scenario(shift, &attempt->error))
        run_job(shift);
    else if (attempt->error.code == ERROR_NOT_FOUND)
        return true;

    if (attempt->end == ATTEMPT_ABANDONED)
        return shift->is_cancelled;
    if (attempt->end != ATTEMPT_BROKEN && deliver_report(shift))
        return true;
    log_event(LOG_WARNING, "job lost", LOG_NUMBER("job", shift->order->job),
              LOG_TEXT("reason", attempt->error.message));
    if (shift->tap->deliveries < BROKER_DELIVERY_LIMIT)
        return false;
    error_prefix(&attempt->error, "given up after %d tries", BROKER_DELIVERY_LIMIT);
    return deliver_report(shift);
}

static void serve_order(Batch *batch, Tap *tap)
{
    Shift shift = {.batch = batch, .tap = tap};
    Error ignored;
    bool is_order = read_order(&shift, &ignored);
    if (!is_order)
        log_write(LOG_WARNING, "dropped a message at " SUBJECT_JOBS " that is not a job");
    if (!is_order || carry_out(&shift))
        tap_finish(tap);
    else
        tap_return(tap);
    attempt_free(&shift.attempt);
}

void worker_work(void *context)
{
    Batch *batch = context;
    Tap tap = {.broker = batch->broker,
               .stream = STREAM_JOBS,
               .consumer = CONSUMER_WORKERS,
               .subject = SUBJECT_JOBS};
    while (!batch_is_stopping(batch)) {
        Error error;
        if (!tap_draw(&tap, &error))
            batch_back_off(batch, &error);
        else if (tap.message)
            serve_order(batch, &tap);
    }
    tap_close(&tap);
}
