/* Bytes of any size, through a broker whose messages are small. Large content is a series of
 * chunks, of which only one is in memory at a time. The cluster's protocol calls this a parcel. */
#pragma once

#include <stdio.h>

#include "daemon/batch/queue_consumer.h"
#include "run/messages.h"
#include "throng/v1/cluster.pb-c.h"

typedef Throng__V1__Parcel ChunkedMessage;

/* Both keep the lease of the consumer's message, if it has one. */

/* Sends a file from its start. The message's key starts with its sweep's. */
ChunkedMessage *chunked_send(QueueConsumer *consumer, const char *sweep, FILE *file, Arena *arena,
                             Error *error);

/* ERROR_NOT_FOUND if the broker no longer has the chunks. */
bool chunked_receive(QueueConsumer *consumer, const ChunkedMessage *chunked, FILE *file,
                     Error *error);

/* Takes a message's key, or a sweep's for all of its messages. */
void chunked_discard(Broker *broker, const char *key);
