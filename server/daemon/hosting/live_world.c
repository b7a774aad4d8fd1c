/* The thread of a simulated world, which alternates between tasks and a slice of steps. Frames are
 * handed to the loop thread once a slice, so a batch run of tiny frames pays for few hand-offs. */
#include "base/clock.h"
#include "base/log.h"
#include "daemon/hosting/cluster_directory.h"
#include "daemon/hosting/notices.h"
#include "daemon/hosting/persistence.h"

#define SLICE_SECONDS 0.005

static bool is_moving(const Host *host)
{
    return host->state == HOST_RUNNING || host->stepping;
}

static bool keeps_time(const Host *host)
{
    return host->def.mode == MODE_REAL_TIME && !host->stepping;
}

static double seconds_to_step(Host *host, double now)
{
    if (!is_moving(host) || publisher_waits_for(host->publisher, host_driver(host)))
        return INFINITY;
    return keeps_time(host) ? host->pace.next_step - now : 0;
}

static bool is_complete(const Host *host)
{
    return simulation_is_complete(&host->simulation, host->def.mode, host->def.frame_limit);
}

static void end_run(Host *host, RunStatus status, HostState state)
{
    Arena arena = {0};
    publisher_send_last(host->publisher);
    RunResult result = simulation_finish(&host->simulation, status, &arena);
    host->state = state;
    host_announce_end(host, &result, &host->simulation.failure);
    host_finish_task(host, &host->stepping, NULL);
    log_event(LOG_INFO, "world ended", LOG_TEXT("world", host->def.name),
              LOG_TEXT("status", run_status_name(status)),
              LOG_NUMBER("frame", host->simulation.frame));
    arena_free(&arena);
}

static void keep_time(Host *host, double now)
{
    bool was_overloaded = host->pace.overloaded;
    pace_keep_time(&host->pace, now, host->simulation.frame_seconds);
    if (host->pace.overloaded != was_overloaded)
        log_event(was_overloaded ? LOG_INFO : LOG_WARNING,
                  was_overloaded ? "world keeps time again" : "world overloaded",
                  LOG_TEXT("world", host->def.name),
                  LOG_NUMBER("steered", world_stats(host->simulation.world).steered),
                  LOG_NUMBER("step_ms", round(host->pace.recent_seconds * 1e4) / 10));
}

static void step(Host *host, double now)
{
    if (keeps_time(host))
        keep_time(host, now);
    simulation_step(&host->simulation);
    publisher_observe(host->publisher, keeps_time(host) && host->pace.overloaded);
    publisher_send(host->publisher, host_driver(host));
    pace_count_step(&host->pace, clock_seconds() - now);
    persistence_count_work(host, clock_seconds() - now);
    if (host->stepping && --host->steps_left == 0 && !is_complete(host))
        host_finish_task(host, &host->stepping, NULL);
}

static void step_for_a_slice(Host *host)
{
    double start = clock_seconds(), now = start;
    while (is_moving(host)) {
        if (is_complete(host)) {
            end_run(host, RUN_FINISHED, HOST_FINISHED);
        } else if (now - start < SLICE_SECONDS && seconds_to_step(host, now) <= 0) {
            step(host, now);
            now = clock_seconds();
        } else {
            break;
        }
    }
}

static void serve(Host *host)
{
    const HostDef *def = &host->def;
    ProgressReporter progress = {host->creator, def->request, def->name, def->frame_limit,
                                 clock_seconds()};
    while (!host_should_close(host)) {
        host_run_tasks(host, seconds_to_step(host, clock_seconds()));
        if (host->closing)
            break;
        publisher_send(host->publisher, host_driver(host)); /* to those who have caught up */
        step_for_a_slice(host);
        host_update_status(host);
        publisher_flush(host->publisher);
        if (def->mode == MODE_BATCH && host->state == HOST_RUNNING && host->creator)
            progress_report(&progress, &host->simulation);
    }
}

static bool build(Host *host, Error *error)
{
    const HostDef *def = &host->def;
    Jobs *jobs = host->services->jobs;
    if (def->threads > 0 && (int)def->threads != jobs_threads(jobs))
        jobs = host->own_jobs = jobs_create((int)def->threads);
    if (!host_open_world(host, jobs, error))
        return false;

    host->state = def->paused || def->mode == MODE_LOCKSTEP ? HOST_PAUSED : HOST_RUNNING;
    host->pace.next_step = clock_seconds() + host->simulation.frame_seconds;
    log_event(LOG_INFO, def->origin == ORIGIN_RESUME ? "world resumed" : "world created",
              LOG_TEXT("world", def->name),
              LOG_NUMBER("agents", world_stats(host->simulation.world).agents));
    return true;
}

static void end_unfinished_run(Host *host)
{
    bool cut_short = host->services->stopping || host->def.mode == MODE_BATCH;
    if (!host->closing)
        persistence_suspend(host);
    if (host->state != HOST_FINISHED)
        end_run(host, cut_short ? RUN_STOPPED : RUN_FINISHED, HOST_CLOSED);
}

void live_world_run(void *context)
{
    Host *host = context;
    const HostDef *def = &host->def;
    ClusterDirectory *cluster = def->transient ? NULL : host->services->cluster;
    Error error;
    host->services->real_time_worlds += def->mode == MODE_REAL_TIME;
    /* Only a name that a client chose is refused: each daemon of a cluster may have its "demo". */
    bool has_name =
        !cluster || cluster_claim(cluster, def->name, &error) || !def->is_named_by_client;
    bool is_built = has_name && build(host, &error);
    if (is_built) {
        host_finish_task(host, &host->creating, NULL);
        serve(host);
    }
    host->services->real_time_worlds -= def->mode == MODE_REAL_TIME;
    if (cluster)
        cluster_release(cluster, def->name);
    if (is_built)
        end_unfinished_run(host);
    host_close(host, &error);
}
