/* How threads hand each other work: the event loop's mailbox, and wake-ups for the others. */
#pragma once

#include <uv.h>

#include "base/error.h"
#include "base/memory.h"

typedef struct Mailbox Mailbox;
typedef void Callback(void *context);

typedef struct PendingCall {
    Callback *function;
    void *context;
} PendingCall;

typedef ARRAY(PendingCall) PendingCalls;

/* Makes the calls in order, and frees the list. */
void pending_calls_run(PendingCalls *calls);

/* The mailbox keeps the loop alive only while a thread that it started runs. */
Mailbox *mailbox_create(uv_loop_t *loop);

/* When no other thread can send. Delivers what is left; the loop's next turn frees the mailbox. */
void mailbox_close(Mailbox *mailbox);

/* From any thread: has the loop thread call a function, in the order sent. */
void mailbox_send(Mailbox *mailbox, Callback *function, void *context);

/* From the loop thread: runs `work` on a thread of its own, then any `done` on the loop thread.
 * Worlds and replays take as long as they like, so they cannot share a fixed pool. */
bool mailbox_start_thread(Mailbox *mailbox, Callback *work, Callback *done, void *context,
                          Error *error);

bool thread_start(uv_thread_t *thread, Callback *work, void *context, Error *error);

/* Lets threads sleep until another has news. Zero it, then call wakeup_init. */
typedef struct Wakeup {
    uv_mutex_t lock;
    uv_cond_t condition;
    _Atomic uint64_t count; /* of signals so far */
} Wakeup;

void wakeup_init(Wakeup *wakeup);
void wakeup_destroy(Wakeup *wakeup);
void wakeup_signal(Wakeup *wakeup);

/* Waits while the count is `seen`, for at most `seconds`, which may be INFINITY. Returns the count.
 */
uint64_t wakeup_wait(Wakeup *wakeup, uint64_t seen, double seconds);
