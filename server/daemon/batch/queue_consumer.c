/* Pulls from a durable JetStream consumer, which is made if it is missing. */
#include "daemon/batch/queue_consumer.h"

#include "base/clock.h"

#define NANOSECONDS 1e9

/* A consumer that has been deleted just stays silent, so it is looked up again this often. */
#define REOPEN_SECONDS 60.0

enum {
    FETCH_MS = 250,
    PAUSE_MS = 200,
    RENEWALS = 4,           /* within a lease */
    CONSUMERS_MOST = 65536, /* threads in a cluster */
};

static natsStatus find_consumer(QueueConsumer *consumer, jsConsumerInfo **info)
{
    jsCtx *js = consumer->broker->js;
    natsStatus status = js_GetConsumerInfo(info, js, consumer->stream, consumer->name, NULL, NULL);
    if (status != NATS_NOT_FOUND)
        return status;
    jsConsumerConfig config;
    jsConsumerConfig_Init(&config);
    config.Durable = consumer->name;
    config.FilterSubject = consumer->subject;
    config.DeliverPolicy = js_DeliverAll;
    config.AckPolicy = js_AckExplicit;
    config.AckWait = (int64_t)(consumer->broker->lease_seconds * NANOSECONDS);
    config.MaxAckPending = config.MaxWaiting = CONSUMERS_MOST;
    status = js_AddConsumer(info, js, consumer->stream, &config, NULL, NULL);
    /* Another thread may have been quicker. */
    return status == NATS_OK
               ? status
               : js_GetConsumerInfo(info, js, consumer->stream, consumer->name, NULL, NULL);
}

static bool subscribe(QueueConsumer *consumer, Error *error)
{
    consumer_close(consumer);
    consumer->epoch = broker_epoch(consumer->broker);
    consumer->opened = clock_seconds();
    jsConsumerInfo *info = NULL;
    if (!broker_prepare(consumer->broker, error) ||
        !broker_check(find_consumer(consumer, &info), "set up a consumer", error))
        return false;
    consumer->lease_seconds = (double)info->Config->AckWait / NANOSECONDS;
    jsConsumerInfo_Destroy(info);

    jsSubOptions binding;
    jsSubOptions_Init(&binding);
    binding.Stream = consumer->stream;
    binding.Consumer = consumer->name;
    return broker_check(js_PullSubscribe(&consumer->subscription, consumer->broker->js,
                                         consumer->subject, consumer->name, NULL, &binding, NULL),
                        "subscribe", error);
}

static void hold(QueueConsumer *consumer, natsMsg *message)
{
    jsMsgMetaData *facts = NULL;
    consumer->message = message;
    consumer->body = (Blob){natsMsg_GetData(message), (size_t)natsMsg_GetDataLength(message)};
    consumer->deliveries =
        natsMsg_GetMetaData(&facts, message) == NATS_OK ? facts->NumDelivered : 1;
    consumer->renewed = clock_seconds();
    jsMsgMetaData_Destroy(facts);
}

bool consumer_fetch(QueueConsumer *consumer, Error *error)
{
    bool is_open = consumer->subscription && consumer->epoch == broker_epoch(consumer->broker) &&
                   clock_seconds() < consumer->opened + REOPEN_SECONDS;
    if (!broker_check_up(consumer->broker, error) || (!is_open && !subscribe(consumer, error)))
        return false;
    natsMsgList list = {0};
    natsStatus status = natsSubscription_Fetch(&list, consumer->subscription, 1, FETCH_MS, NULL);
    if (list.Count > 0) {
        hold(consumer, list.Msgs[0]);
        list.Msgs[0] = NULL;
    }
    natsMsgList_Destroy(&list);
    if (consumer->message || status == NATS_TIMEOUT || broker_check(status, "fetch", error))
        return true;
    consumer_close(consumer);
    return false;
}

void consumer_renew(QueueConsumer *consumer)
{
    double now = clock_seconds();
    if (now < consumer->renewed + consumer->lease_seconds / RENEWALS)
        return;
    consumer->renewed = now;
    natsMsg_InProgress(consumer->message, NULL);
}

/* Neither is confirmed: if the answer is lost, the message comes again, which does no harm. */
void consumer_ack(QueueConsumer *consumer)
{
    natsMsg_Ack(consumer->message, NULL);
    natsMsg_Destroy(consumer->message);
    consumer->message = NULL;
}

void consumer_nak(QueueConsumer *consumer)
{
    natsMsg_NakWithDelay(consumer->message, PAUSE_MS, NULL);
    natsMsg_Destroy(consumer->message);
    consumer->message = NULL;
}

void consumer_close(QueueConsumer *consumer)
{
    natsSubscription_Destroy(consumer->subscription);
    consumer->subscription = NULL;
}

bool consumer_is_idle(Broker *broker, const char *stream, const char *name)
{
    jsConsumerInfo *info = NULL;
    bool is_idle = broker_is_up(broker) &&
                   js_GetConsumerInfo(&info, broker->js, stream, name, NULL, NULL) == NATS_OK &&
                   info->NumPending == 0 && info->NumAckPending == 0;
    jsConsumerInfo_Destroy(info);
    return is_idle;
}
