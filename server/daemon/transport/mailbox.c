#include "daemon/transport/mailbox.h"

#include <math.h>

struct Mailbox {
    uv_async_t wakeup;
    int threads;
    uv_mutex_t lock;
    PendingCalls pending; /* under the lock */
};

typedef struct Thread {
    Mailbox *mailbox;
    uv_thread_t id;
    Callback *work, *done;
    void *context;
} Thread;

void pending_calls_run(PendingCalls *calls)
{
    for (size_t i = 0; i < calls->count; i++)
        calls->items[i].function(calls->items[i].context);
    ARRAY_FREE(calls);
}

static void deliver(uv_async_t *wakeup)
{
    Mailbox *mailbox = wakeup->data;
    uv_mutex_lock(&mailbox->lock);
    PendingCalls pending = mailbox->pending;
    mailbox->pending = (PendingCalls){0};
    uv_mutex_unlock(&mailbox->lock);
    pending_calls_run(&pending);
}

Mailbox *mailbox_create(uv_loop_t *loop)
{
    Mailbox *mailbox = NEW(Mailbox, 1);
    uv_mutex_init(&mailbox->lock);
    uv_async_init(loop, &mailbox->wakeup, deliver);
    uv_unref((uv_handle_t *)&mailbox->wakeup);
    mailbox->wakeup.data = mailbox;
    return mailbox;
}

static void on_closed(uv_handle_t *wakeup)
{
    Mailbox *mailbox = wakeup->data;
    uv_mutex_destroy(&mailbox->lock);
    free(mailbox);
}

void mailbox_close(Mailbox *mailbox)
{
    while (mailbox->pending.count > 0)
        deliver(&mailbox->wakeup);
    uv_close((uv_handle_t *)&mailbox->wakeup, on_closed);
}

void mailbox_send(Mailbox *mailbox, Callback *function, void *context)
{
    uv_mutex_lock(&mailbox->lock);
    ARRAY_PUSH(&mailbox->pending, (PendingCall){function, context});
    uv_mutex_unlock(&mailbox->lock);
    uv_async_send(&mailbox->wakeup);
}

static void join_thread(void *context)
{
    Thread *thread = context;
    uv_thread_join(&thread->id);
    if (--thread->mailbox->threads == 0)
        uv_unref((uv_handle_t *)&thread->mailbox->wakeup);
    if (thread->done)
        thread->done(thread->context);
    free(thread);
}

static void run_thread(void *context)
{
    Thread *thread = context;
    thread->work(thread->context);
    mailbox_send(thread->mailbox, join_thread, thread);
}

bool mailbox_start_thread(Mailbox *mailbox, Callback *work, Callback *done, void *context,
                          Error *error)
{
    Thread *thread = NEW(Thread, 1);
    *thread = (Thread){.mailbox = mailbox, .work = work, .done = done, .context = context};
    if (!thread_start(&thread->id, run_thread, thread, error)) {
        free(thread);
        return false;
    }
    mailbox->threads++;
    uv_ref((uv_handle_t *)&mailbox->wakeup);
    return true;
}

bool thread_start(uv_thread_t *thread, Callback *work, void *context, Error *error)
{
    int status = uv_thread_create(thread, work, context);
    return status >= 0 ||
           error_set(error, ERROR_LIMIT, "cannot start a thread: %s", uv_strerror(status));
}

void wakeup_init(Wakeup *wakeup)
{
    uv_mutex_init(&wakeup->lock);
    uv_cond_init(&wakeup->condition);
}

void wakeup_destroy(Wakeup *wakeup)
{
    uv_cond_destroy(&wakeup->condition);
    uv_mutex_destroy(&wakeup->lock);
}

void wakeup_signal(Wakeup *wakeup)
{
    uv_mutex_lock(&wakeup->lock);
    wakeup->count++;
    uv_mutex_unlock(&wakeup->lock);
    uv_cond_broadcast(&wakeup->condition);
}

uint64_t wakeup_wait(Wakeup *wakeup, uint64_t seen, double seconds)
{
    uv_mutex_lock(&wakeup->lock);
    if (wakeup->count == seen && isinf(seconds))
        uv_cond_wait(&wakeup->condition, &wakeup->lock);
    else if (wakeup->count == seen && seconds > 0)
        uv_cond_timedwait(&wakeup->condition, &wakeup->lock, (uint64_t)(seconds * 1e9));
    uv_mutex_unlock(&wakeup->lock);
    return wakeup->count;
}
