#include "daemon/hosting/notices.h"

#include "base/clock.h"
#include "run/report.h"

#define PROGRESS_SECONDS 0.1 /* between two reports */

_Static_assert((int)HOST_CLOSED == (int)PB(WORLD_STATE, CLOSED),
               "states are sent as they are numbered");

static PbWorldInfo *describe(const Host *host, HostStatus status, Arena *arena)
{
    PbWorldInfo *info = PB_NEW(arena, world_info);
    info->world = arena_copy_text(arena, host->def.name);
    info->mode = (Throng__V1__Mode)host->def.mode;
    info->state = (Throng__V1__WorldState)status.state;
    if (status.state == HOST_LOADING)
        return info;

    const Simulation *simulation = &host->simulation;
    info->run = (uint64_t)simulation->run;
    info->frame = status.frame;
    info->frame_seconds = (float)simulation->frame_seconds;
    info->scenario = arena_copy_text(arena, simulation->scenario);
    info->bounds = box_encode(simulation->bounds, arena);
    info->seed = simulation->seed;
    info->steering = arena_copy_text(arena, simulation->steering);
    info->detail = simulation->detail == DETAIL_PROXY ? PB(DETAIL, PROXY) : PB(DETAIL, FULL);
    info->agents = status.stats.agents;
    info->present = status.stats.present;
    info->steered = status.stats.steered;
    info->busy = status.stats.busy;
    info->overloaded = status.pace.overloaded && status.state == HOST_RUNNING;
    if (host->def.origin == ORIGIN_PLAYBACK) {
        info->playback = PB_NEW(arena, playback);
        info->playback->last_frame = status.playback.last_frame;
        info->playback->speed = status.playback.speed;
    }
    PB_REPEAT(arena, info, warnings, simulation->warnings.count);
    for (size_t i = 0; i < info->n_warnings; i++)
        info->warnings[i] = arena_copy_text(arena, simulation->warnings.items[i]);
    return info;
}

PbWorldInfo *host_last_info(Host *host, HostStatus *status, Arena *arena)
{
    uv_mutex_lock(&host->lock);
    *status = host->status;
    bool open = host->status.state != HOST_CLOSED;
    PbWorldInfo *info = open ? describe(host, host->status, arena) : NULL;
    uv_mutex_unlock(&host->lock);
    return info;
}

PbWorldInfo *host_info(Host *host, Arena *arena)
{
    return describe(host, host_update_status(host), arena);
}

void host_announce_end(Host *host, const RunResult *result, const Error *failure)
{
    Arena arena = {0};
    Throng__V1__WorldEnded *notice = PB_NEW(&arena, world_ended);
    notice->world = host_info(host, &arena);
    notice->results = report_results(result, &arena);
    if (failure->code != ERROR_NONE)
        notice->error = error_encode(failure, &arena);
    publisher_end(host->publisher, host->creator, notice);
    arena_free(&arena);
}

void progress_report(ProgressReporter *reporter, const Simulation *simulation)
{
    double now = clock_seconds();
    if (now < reporter->last + PROGRESS_SECONDS)
        return;
    reporter->last = now;
    WorldStats stats = world_stats(simulation->world);
    Throng__V1__Progress progress = THRONG__V1__PROGRESS__INIT;
    progress.request = reporter->request;
    progress.world = (char *)reporter->world;
    progress.frame = simulation->frame;
    progress.frame_limit = reporter->frame_limit;
    progress.agents = stats.agents;
    progress.busy = stats.busy;
    peer_hint(reporter->peer, &progress);
}
