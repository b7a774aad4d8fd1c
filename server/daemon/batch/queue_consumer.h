/* One thread's way of taking messages from a work queue, one at a time. A message is leased: it
 * goes to someone else unless it is renewed or finished in time. */
#pragma once

#include "daemon/transport/broker.h"
#include "storage/archive.h"

typedef struct QueueConsumer {
    Broker *broker;
    const char *stream, *name, *subject;

    natsSubscription *subscription; /* null until it is needed */
    uint64_t epoch;
    double opened, lease_seconds;

    natsMsg *message; /* the one that is leased, or null */
    Blob body;
    uint64_t deliveries;
    double renewed;
} QueueConsumer;

/* Waits a moment for the next message. After success `message` may still be null. */
bool consumer_fetch(QueueConsumer *consumer, Error *error);

/* Renews the lease. Cheap enough to call often. */
void consumer_renew(QueueConsumer *consumer);

/* One of these follows each message: ack removes it, and nak offers it again after a pause. */
void consumer_ack(QueueConsumer *consumer);
void consumer_nak(QueueConsumer *consumer);

void consumer_close(QueueConsumer *consumer);

/* Whether a consumer has no message waiting or leased. False if that cannot be told. */
bool consumer_is_idle(Broker *broker, const char *stream, const char *name);
