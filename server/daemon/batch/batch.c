/* Starts and stops the threads of the batch work. */
#include "daemon/batch/state.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "daemon/batch/atlas.h"
#include "daemon/requests/handlers.h"

#define BACK_OFF_SECONDS 1.0

void batch_ring(Batch *batch)
{
    uv_mutex_lock(&batch->lock);
    batch->rings++;
    uv_mutex_unlock(&batch->lock);
    uv_cond_broadcast(&batch->bell);
}

void batch_rest(Batch *batch, uint64_t rings, double seconds)
{
    uv_mutex_lock(&batch->lock);
    bool may_rest = batch->rings == rings && !batch_is_stopping(batch);
    if (may_rest && isinf(seconds))
        uv_cond_wait(&batch->bell, &batch->lock);
    else if (may_rest)
        uv_cond_timedwait(&batch->bell, &batch->lock, (uint64_t)(seconds * 1e9));
    uv_mutex_unlock(&batch->lock);
}

void batch_back_off(Batch *batch, const Error *error)
{
    /* A lost connection has been logged once. */
    bool is_news = !batch->broker || broker_is_up(batch->broker);
    if (is_news)
        log_event(LOG_WARNING, "batch work held up", LOG_TEXT("reason", error->message));
    batch_rest(batch, batch->rings, is_news ? BACK_OFF_SECONDS : BATCH_POLL_SECONDS);
}

/* A listener on every interface is reached by the machine's name. */
static char *name_daemon(const char *address)
{
    if (address && !strstr(address, "[::]:") && !strstr(address, "0.0.0.0:"))
        return memory_copy_text(address);
    char machine[HOST_NAME_MAX + 1] = "", name[sizeof machine + 16];
    gethostname(machine, sizeof machine - 1);
    snprintf(name, sizeof name, "%s%s%s", address && strncmp(address, "tls:", 4) == 0 ? "tls:" : "",
             machine, address ? strrchr(address, ':') : "");
    return memory_copy_text(name);
}

static bool start_threads(Batch *batch, int count, PostFunction *work, Error *error)
{
    for (int i = 0; i < count; i++) {
        uv_thread_t thread;
        int status = uv_thread_create(&thread, work, batch);
        if (status < 0)
            return error_set(error, ERROR_LIMIT, "cannot start a thread: %s", uv_strerror(status));
        ARRAY_PUSH(&batch->threads, thread);
    }
    return true;
}

static void refresh_atlas(void *context)
{
    Batch *batch = context;
    while (!batch_is_stopping(batch)) {
        atlas_refresh(batch->atlas);
        batch_rest(batch, batch->rings, BACK_OFF_SECONDS);
    }
}

static bool join_cluster(Batch *batch, const BatchDef *def, Error *error)
{
    batch->broker = broker_connect(&def->broker, batch->name, error);
    if (!batch->broker)
        return false;
    batch->atlas = atlas_create(batch->broker, batch->name);
    batch->wants_queue = batch->services->archive != NULL;
    return start_threads(batch, 1, refresh_atlas, error) &&
           start_threads(batch, batch->wants_queue, dispatcher_work, error) &&
           start_threads(batch, def->slots, worker_work, error);
}

static bool work_alone(Batch *batch, const BatchDef *def, Error *error)
{
    batch->wants_queue = batch->services->archive && def->slots > 0;
    return !batch->wants_queue || (start_threads(batch, 1, local_keep_watch, error) &&
                                   start_threads(batch, def->slots, local_work, error));
}

Batch *batch_create(Services *services, const BatchDef *def, const char *address,
                    PostFunction *stop, void *context, Error *error)
{
    Batch *batch = NEW(Batch, 1);
    batch->services = services;
    batch->name = def->advertised ? memory_copy_text(def->advertised) : name_daemon(address);
    batch->drains = def->drains;
    batch->stop = stop;
    batch->stop_context = context;
    uv_mutex_init(&batch->turn);
    uv_mutex_init(&batch->lock);
    uv_cond_init(&batch->bell);
    if (def->broker.url ? join_cluster(batch, def, error) : work_alone(batch, def, error))
        return batch;
    stop(context); /* so that the threads that did start will end */
    batch_destroy(batch);
    return NULL;
}

void batch_destroy(Batch *batch)
{
    if (!batch)
        return;
    batch_ring(batch);
    for (size_t i = 0; i < batch->threads.count; i++)
        uv_thread_join(&batch->threads.items[i]);
    ARRAY_FREE(&batch->threads);
    atlas_destroy(batch->atlas);
    broker_close(batch->broker);
    uv_cond_destroy(&batch->bell);
    uv_mutex_destroy(&batch->lock);
    uv_mutex_destroy(&batch->turn);
    free(batch->name);
    free(batch);
}

bool batch_admit_world(Host *host, Error *error)
{
    Batch *batch = host->services->batch;
    batch->real_time_worlds += host->mode == PB(MODE, REAL_TIME);
    if (!batch->atlas || host->transient)
        return true;
    /* Only a name that a client chose is refused: each daemon may have its "demo". */
    const Call *call = host->creating;
    return atlas_enter(batch->atlas, host->name, error) || !call || !call->peer ||
           !*handler_world_name(call->request);
}

void batch_dismiss_world(Host *host)
{
    Batch *batch = host->services->batch;
    batch->real_time_worlds -= host->mode == PB(MODE, REAL_TIME);
    if (batch->atlas && !host->transient)
        atlas_leave(batch->atlas, host->name);
}
