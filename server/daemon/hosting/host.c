#include "daemon/hosting/host.h"

void tasks_push(TaskQueue *queue, HostTask *task)
{
    task->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = task;
    queue->last = task;
}

HostTask *tasks_pop(TaskQueue *queue)
{
    HostTask *task = queue->first;
    if (task)
        queue->first = task->next;
    return task;
}

Host *host_create(Services *services, const HostDef *def, HostTask *creating)
{
    Host *host = NEW(Host, 1);
    host->services = services;
    host->def = *def;
    host->def.name = memory_copy_text(def->name);
    host->def.creator_name = memory_copy_text(def->creator_name);
    host->state = host->status.state = HOST_LOADING;
    host->creating = creating;
    host->creator = creating->peer ? peer_retain(creating->peer) : NULL;
    host->publisher = publisher_create(&host->simulation, &services->limits);
    uv_mutex_init(&host->lock);
    wakeup_init(&host->wakeup);
    return host;
}

void host_destroy(Host *host)
{
    publisher_destroy(host->publisher);
    peer_release(host->creator);
    wakeup_destroy(&host->wakeup);
    uv_mutex_destroy(&host->lock);
    free((char *)host->def.name);
    free((char *)host->def.creator_name);
    free(host);
}

bool host_submit(Host *host, HostTask *task)
{
    uv_mutex_lock(&host->lock);
    bool open = host->status.state != HOST_CLOSED;
    if (open)
        tasks_push(&host->inbox, task);
    uv_mutex_unlock(&host->lock);
    wakeup_signal(&host->wakeup);
    return open;
}

bool host_is_open(Host *host)
{
    uv_mutex_lock(&host->lock);
    bool open = host->status.state != HOST_CLOSED;
    uv_mutex_unlock(&host->lock);
    return open;
}

HostStatus host_update_status(Host *host)
{
    HostStatus status = {
        .state = host->state,
        .frame = host->simulation.frame,
        .stats = host->playback.stats,
        .playback = host->playback,
        .pace = host->pace,
        .publisher = publisher_counts(host->publisher),
    };
    if (host->simulation.world)
        status.stats = world_stats(host->simulation.world);
    uv_mutex_lock(&host->lock);
    host->status = status;
    uv_mutex_unlock(&host->lock);
    return status;
}

void host_finish_task(Host *host, HostTask **slot, const Error *failure)
{
    HostTask *task = *slot;
    *slot = NULL;
    if (task)
        task->finish(host, task, failure);
}

const Peer *host_driver(const Host *host)
{
    if (host->stepping)
        return host->stepping->peer;
    return host->def.mode == MODE_BATCH ? host->creator : NULL;
}

static void take_inbox(Host *host, double timeout)
{
    host->wakeups_seen = wakeup_wait(&host->wakeup, host->wakeups_seen, timeout);
    uv_mutex_lock(&host->lock);
    for (HostTask *task; (task = tasks_pop(&host->inbox));)
        tasks_push(&host->waiting, task);
    uv_mutex_unlock(&host->lock);
}

static void forget_gone_peers(Host *host)
{
    uint64_t closed = host->services->connections->closed;
    if (closed != host->closed_seen)
        publisher_forget_gone(host->publisher);
    host->closed_seen = closed;
    if (host->stepping && peer_is_gone(host->stepping->peer))
        host_finish_task(host, &host->stepping, NULL);
}

void host_run_tasks(Host *host, double timeout)
{
    take_inbox(host, host->waiting.first && !host->stepping ? 0 : timeout);
    forget_gone_peers(host);
    TaskQueue tasks = host->waiting;
    host->waiting = (TaskQueue){0};
    for (HostTask *task; (task = tasks_pop(&tasks));) {
        /* A client's tasks run in order, so they wait while that client steps the world. */
        if (host->closing || (host->stepping && host->stepping->peer == task->peer)) {
            tasks_push(&host->waiting, task);
        } else {
            task->run(host, task);
            publisher_send(host->publisher, host_driver(host)); /* a keyframe follows its reply */
        }
    }
}

bool host_should_close(const Host *host)
{
    return host->closing || host->services->stopping ||
           (host->def.transient && peer_is_gone(host->creator));
}

void host_close(Host *host, const Error *failure)
{
    const Error *unarchived = &host->simulation.failure;
    host->state = HOST_CLOSED;
    host_update_status(host); /* the name is free before a client hears */
    host_finish_task(host, &host->creating, failure);
    host_finish_task(host, &host->closing, unarchived->code != ERROR_NONE ? unarchived : NULL);

    Error gone;
    error_set(&gone, ERROR_NOT_FOUND, "there is no world \"%s\"", host->def.name);
    take_inbox(host, 0);
    for (HostTask *task; (task = tasks_pop(&host->waiting));)
        task->finish(host, task, &gone);
    simulation_close(&host->simulation);
    jobs_destroy(host->own_jobs);
}
