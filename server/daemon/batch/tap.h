/* One thread's way of taking messages from a work queue, one at a time. A message is leased: it
 * goes to someone else unless it is renewed or finished in time. */
#pragma once

#include "daemon/batch/broker.h"

typedef struct Tap {
    Broker *broker;
    const char *stream, *consumer, *subject;

    natsSubscription *subscription; /* null until it is needed */
    uint64_t epoch;
    double opened, lease_seconds;

    natsMsg *message; /* the one in hand */
    uint64_t deliveries;
    double renewed;
} Tap;

/* Waits a moment for the next. After success `message` may still be null. */
bool tap_draw(Tap *tap, Error *error);

/* Cheap enough to call often. */
void tap_renew(Tap *tap);

/* One of these follows each message: it is done with, or it is offered again after a pause. */
void tap_finish(Tap *tap);
void tap_return(Tap *tap);

void tap_close(Tap *tap);

#define TAP_UNPACK(tap, arena, name, error)                                                        \
    PB_UNPACK(arena, name, natsMsg_GetData((tap)->message),                                        \
              (size_t)natsMsg_GetDataLength((tap)->message), error)

/* Whether a consumer has no message waiting or leased. False if that cannot be told. */
bool tap_is_dry(Broker *broker, const char *stream, const char *consumer);
