/* Pulls from a durable JetStream consumer, which it makes if that is missing. */
#include "daemon/batch/tap.h"

#include "base/clock.h"

#define NANOSECONDS 1e9

/* A consumer that has been deleted just stays silent, so it is looked up again this often. */
#define REOPEN_SECONDS 60.0

enum {
    DRAW_MS = 250,
    PAUSE_MS = 200,
    RENEWALS = 4,        /* within a lease */
    TAKERS_MOST = 65536, /* threads in a cluster */
};

static natsStatus find_consumer(Tap *tap, jsConsumerInfo **info)
{
    jsCtx *js = tap->broker->js;
    natsStatus status = js_GetConsumerInfo(info, js, tap->stream, tap->consumer, NULL, NULL);
    if (status != NATS_NOT_FOUND)
        return status;
    jsConsumerConfig config;
    jsConsumerConfig_Init(&config);
    config.Durable = tap->consumer;
    config.FilterSubject = tap->subject;
    config.DeliverPolicy = js_DeliverAll;
    config.AckPolicy = js_AckExplicit;
    config.AckWait = (int64_t)(tap->broker->lease_seconds * NANOSECONDS);
    config.MaxAckPending = config.MaxWaiting = TAKERS_MOST;
    status = js_AddConsumer(info, js, tap->stream, &config, NULL, NULL);
    /* Another thread may have been quicker. */
    return status == NATS_OK ? status
                             : js_GetConsumerInfo(info, js, tap->stream, tap->consumer, NULL, NULL);
}

static bool open_tap(Tap *tap, Error *error)
{
    tap_close(tap);
    tap->epoch = broker_epoch(tap->broker);
    tap->opened = clock_seconds();
    jsConsumerInfo *info = NULL;
    if (!broker_prepare(tap->broker, error) ||
        !broker_check(find_consumer(tap, &info), "set up a consumer", error))
        return false;
    tap->lease_seconds = (double)info->Config->AckWait / NANOSECONDS;
    jsConsumerInfo_Destroy(info);

    jsSubOptions binding;
    jsSubOptions_Init(&binding);
    binding.Stream = tap->stream;
    binding.Consumer = tap->consumer;
    return broker_check(js_PullSubscribe(&tap->subscription, tap->broker->js, tap->subject,
                                         tap->consumer, NULL, &binding, NULL),
                        "subscribe", error);
}

static void hold(Tap *tap, natsMsg *message)
{
    jsMsgMetaData *facts = NULL;
    tap->message = message;
    tap->deliveries = natsMsg_GetMetaData(&facts, message) == NATS_OK ? facts->NumDelivered : 1;
    tap->renewed = clock_seconds();
    jsMsgMetaData_Destroy(facts);
}

bool tap_draw(Tap *tap, Error *error)
{
    bool is_open = tap->subscription && tap->epoch == broker_epoch(tap->broker) &&
                   clock_seconds() < tap->opened + REOPEN_SECONDS;
    if (!broker_check_up(tap->broker, error) || (!is_open && !open_tap(tap, error)))
        return false;
    natsMsgList list = {0};
    natsStatus status = natsSubscription_Fetch(&list, tap->subscription, 1, DRAW_MS, NULL);
    if (list.Count > 0) {
        hold(tap, list.Msgs[0]);
        list.Msgs[0] = NULL;
    }
    natsMsgList_Destroy(&list);
    if (tap->message || status == NATS_TIMEOUT || broker_check(status, "fetch", error))
        return true;
    tap_close(tap);
    return false;
}

void tap_renew(Tap *tap)
{
    double now = clock_seconds();
    if (now < tap->renewed + tap->lease_seconds / RENEWALS)
        return;
    tap->renewed = now;
    natsMsg_InProgress(tap->message, NULL);
}

/* Neither is confirmed: if it is lost, the message comes again, which does no harm. */
void tap_finish(Tap *tap)
{
    natsMsg_Ack(tap->message, NULL);
    natsMsg_Destroy(tap->message);
    tap->message = NULL;
}

void tap_return(Tap *tap)
{
    natsMsg_NakWithDelay(tap->message, PAUSE_MS, NULL);
    natsMsg_Destroy(tap->message);
    tap->message = NULL;
}

void tap_close(Tap *tap)
{
    natsSubscription_Destroy(tap->subscription);
    tap->subscription = NULL;
}

bool tap_is_dry(Broker *broker, const char *stream, const char *consumer)
{
    jsConsumerInfo *info = NULL;
    bool is_dry = broker_is_up(broker) &&
                  js_GetConsumerInfo(&info, broker->js, stream, consumer, NULL, NULL) == NATS_OK &&
                  info->NumPending == 0 && info->NumAckPending == 0;
    jsConsumerInfo_Destroy(info);
    return is_dry;
}
