/* Starts and stops the threads of the batch work. */
#include "daemon/batch/batch.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "daemon/batch/state.h"
#include "daemon/hosting/cluster_directory.h"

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

static bool start_threads(Batch *batch, int count, Callback *work, Error *error)
{
    for (int i = 0; i < count; i++) {
        uv_thread_t thread;
        if (!thread_start(&thread, work, batch, error))
            return false;
        ARRAY_PUSH(&batch->threads, thread);
    }
    return true;
}

static void refresh_cluster(void *context)
{
    Batch *batch = context;
    while (!batch_is_stopping(batch)) {
        cluster_refresh(batch->services->cluster);
        batch_sleep(batch, batch->wakeup.count, BATCH_BACK_OFF_SECONDS);
    }
}

static bool join_cluster(Batch *batch, const BatchDef *def, Error *error)
{
    batch->broker = broker_connect(&def->broker, batch->name, error);
    if (!batch->broker)
        return false;
    batch->services->cluster = cluster_directory_create(batch->broker, batch->name);
    batch->wants_queue = batch->services->archive != NULL;
    return start_threads(batch, 1, refresh_cluster, error) &&
           start_threads(batch, batch->wants_queue, dispatcher_work, error) &&
           start_threads(batch, def->slots, worker_work, error);
}

static bool work_alone(Batch *batch, const BatchDef *def, Error *error)
{
    batch->wants_queue = batch->services->archive && def->slots > 0;
    return !batch->wants_queue || (start_threads(batch, 1, local_watch_queue, error) &&
                                   start_threads(batch, def->slots, local_work, error));
}

Batch *batch_create(Services *services, const BatchDef *def, const char *address, Callback *stop,
                    void *context, Error *error)
{
    Batch *batch = NEW(Batch, 1);
    batch->services = services;
    batch->name = def->advertised ? memory_copy_text(def->advertised) : name_daemon(address);
    batch->drains = def->drains;
    batch->stop = stop;
    batch->stop_context = context;
    uv_mutex_init(&batch->queue_lock);
    wakeup_init(&batch->wakeup);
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
    wakeup_signal(&batch->wakeup);
    for (size_t i = 0; i < batch->threads.count; i++)
        uv_thread_join(&batch->threads.items[i]);
    ARRAY_FREE(&batch->threads);
    cluster_directory_destroy(batch->services->cluster);
    broker_close(batch->broker);
    wakeup_destroy(&batch->wakeup);
    uv_mutex_destroy(&batch->queue_lock);
    free(batch->name);
    free(batch);
}

bool batch_submit(Batch *batch, const SweepDef *def, SweepId *id, Error *error)
{
    if (!queue_submit(batch->services->archive, def, id, error))
        return false;
    log_event(LOG_INFO, "sweep submitted", LOG_NUMBER("sweep", *id),
              LOG_NUMBER("jobs", def->scenarios.count * def->variants.count * def->seeds.count));
    wakeup_signal(&batch->wakeup);
    return true;
}

bool batch_is_unattended(const Batch *batch)
{
    return !batch->wants_queue && !queue_is_served_elsewhere(batch->services->archive);
}
