/* One request on its way to its one reply. It belongs to one thread at a time. */
#pragma once

#include "daemon/transport/peer.h"

typedef struct Call {
    struct Call *next;
    Peer *peer; /* null for the daemon's own */
    size_t size;
    PbRequest *request;
    const struct Handler *handler;
    Arena arena; /* holds the request and the reply */
    Error error;
} Call;

/* What a handler returns: a body of Reply, null with the call's error set, or ANSWER_LATER if it
 * has kept the call. */
typedef const void *Answer;

extern const char answer_later;
#define ANSWER_LATER ((Answer)&answer_later)

/* `size` is that of the request on the wire. */
Call *call_create(Peer *peer, size_t size);

/* Of whoever sent it. */
const Grant *call_grant(const Call *call);

/* Replies and frees the call, unless the answer is ANSWER_LATER. */
void call_answer(Call *call, Answer answer);

/* Sets the call's error, so that a handler can end with `return call_fail(...)`. */
#define call_fail(call, ...) (error_set(&(call)->error, __VA_ARGS__), (Answer)NULL)

/* First in, first out. Empty when zeroed. */
typedef struct CallQueue {
    Call *first, *last;
} CallQueue;

void calls_push(CallQueue *queue, Call *call);
Call *calls_pop(CallQueue *queue); /* null if empty */
