/* One request on its way to its one reply. It belongs to one thread at a time. */
#pragma once

#include "daemon/requests/backend.h"
#include "run/messages.h"

/* What a handler returns: a body of Reply, null with the call's error set, or ANSWER_LATER if the
 * handler has kept the call. */
typedef const void *Answer;

extern const char answer_later;
#define ANSWER_LATER ((Answer)&answer_later)

typedef struct Call {
    HostTask task; /* first, so that a task is its call; it has the client's peer */
    Backend *backend;
    Services *services;
    const Grant *grant;          /* the sender's */
    struct Transfers *transfers; /* the connection's, on a worker thread */
    size_t size;                 /* of the request on the wire */
    PbRequest *request;
    const struct Handler *handler;
    Answer held; /* a reply that waits for the archive */
    Arena arena; /* holds the request and the reply */
    Error error;
} Call;

/* `peer` is null for the daemon's own call. If a host finishes the call's task, the answer is the
 * world's description. */
Call *call_create(Backend *backend, Peer *peer, const Grant *grant, size_t size);

/* Replies and frees the call, unless the answer is ANSWER_LATER. */
void call_answer(Call *call, Answer answer);

/* Sets the call's error, so that a handler can end with `return call_fail(...)`. */
#define call_fail(call, ...) (error_set(&(call)->error, __VA_ARGS__), (Answer)NULL)

/* True, with the error set, when the client has gone or the daemon is stopping. It takes the Call,
 * and so serves as a callback of long work. */
bool call_is_cancelled(void *call);

/* Find the stored run or sweep that a request names, among its token's worlds, or say why not. */
bool call_find_run(Call *call, uint64_t id, Run *run);
bool call_find_sweep(Call *call, uint64_t id, SweepRecord *sweep);

/* What a request's `limit` comes to. */
static inline uint32_t page_limit(uint32_t asked)
{
    return asked == 0 || asked > LIMIT_PAGE_ITEMS ? LIMIT_PAGE_ITEMS : asked;
}
