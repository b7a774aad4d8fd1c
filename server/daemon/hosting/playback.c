#include "daemon/hosting/playback.h"

#include "base/clock.h"
#include "daemon/hosting/notices.h"
#include "daemon/hosting/playback_cache.h"
#include "run/checks.h"

#define SLOWEST 0.001
#define FASTEST 1000.0

enum {
    EVENTFUL_STRIDE = 16 /* frames; the events of those that a longer stride skips are dropped */
};

static bool check_speed(float speed, Error *error)
{
    return speed == 0 || (fabsf(speed) >= (float)SLOWEST && fabsf(speed) <= FASTEST) ||
           error_set(error, ERROR_INVALID, "the speed must be from %g to %g, either way, not %g",
                     SLOWEST, FASTEST, speed);
}

static bool show(Host *host, uint64_t number, bool with_events, Error *error)
{
    Frame *frame = &host->simulation.stored;
    bool ok = playback_cache_frame(host->playback.cache, number, frame, error);
    if (!with_events)
        frame->event_count = 0;
    host->simulation.frame = number;
    host->playback.stats.present = host->playback.stats.steered = (uint32_t)frame->count;
    publisher_observe(host->publisher, false);
    return ok;
}

static bool seek(Host *host, uint64_t number, Error *error)
{
    uint64_t last = host->playback.last_frame;
    publisher_refresh(host->publisher);
    host->pace.next_step = clock_seconds() + host->simulation.frame_seconds;
    return show(host, number < last ? number : last, false, error);
}

/* Frames go out no faster than the run's own did, so a high speed skips some. */
static bool advance(Host *host, Error *error)
{
    double speed = host->playback.speed, stride = ceil(fabs(speed));
    pace_keep_time(&host->pace, clock_seconds(),
                   stride * host->simulation.frame_seconds / fabs(speed));
    uint64_t frame = host->simulation.frame;
    uint64_t room = speed > 0 ? host->playback.last_frame - frame : frame;
    uint64_t steps = (double)room < stride ? room : (uint64_t)stride;
    if (steps == room) {
        host->state = HOST_PAUSED;
        if (steps > 0) /* even those who take every Nth frame get the end */
            publisher_refresh(host->publisher);
    }
    if (speed < 0 || steps > EVENTFUL_STRIDE)
        return steps == 0 || show(host, speed < 0 ? frame - steps : frame + steps, false, error);
    for (uint64_t next = frame + 1; next <= frame + steps; next++)
        if (!show(host, next, true, error))
            return false;
    return true;
}

bool playback_control(Host *host, float speed, const uint64_t *frame, Error *error)
{
    if (!check_speed(speed, error) || (frame && !seek(host, *frame, error)))
        return false;
    if (speed != 0 && speed != host->playback.speed) {
        host->playback.speed = speed;
        host->pace.next_step = clock_seconds();
    }
    return true;
}

static bool load(Host *host, Error *error)
{
    const HostDef *def = &host->def;
    Simulation *simulation = &host->simulation;
    PlaybackState *playback = &host->playback;
    Archive *archive = host->services->archive;
    Run run;
    if (!check_speed(def->speed, error) ||
        !services_find_run(host->services, def->grant, def->run, &simulation->arena, &run, error) ||
        !archive_bounds(archive, run.id, &simulation->bounds, error) ||
        !(playback->cache = playback_cache_open(archive, &run, error)))
        return false;
    simulation->run = run.id;
    simulation->scenario = utf8_copy(&simulation->arena, run.def.scenario);
    simulation->steering = utf8_copy(&simulation->arena, run.def.steering);
    simulation->seed = run.def.seed;
    simulation->detail = DETAIL_FULL; /* every frame has every agent */
    simulation->frame_seconds = run.def.frame_seconds;
    playback->world = run.def.world;
    playback->last_frame = run.result.frames;
    playback->speed = def->speed != 0 ? def->speed : 1;
    playback->stats.agents = playback_cache_agents(playback->cache);
    host->state = def->paused ? HOST_PAUSED : HOST_RUNNING;
    return seek(host, def->frame, error);
}

static double seconds_to_advance(const Host *host)
{
    bool moving = host->state == HOST_RUNNING;
    return moving ? host->pace.next_step - clock_seconds() : INFINITY;
}

/* Sets the error if the run has been deleted, or is damaged. */
static void serve(Host *host, Error *error)
{
    while (!host_should_close(host)) {
        host_run_tasks(host, seconds_to_advance(host));
        if (!host->closing && seconds_to_advance(host) <= 0 && !advance(host, error))
            return;
        publisher_send(host->publisher, NULL);
        host_update_status(host);
        publisher_flush(host->publisher);
    }
}

void playback_run(void *context)
{
    Host *host = context;
    Error error = {0};
    if (load(host, &error)) {
        host_finish_task(host, &host->creating, NULL);
        serve(host, &error);
        host->state = HOST_CLOSED;
        host_announce_end(host, &(RunResult){0}, &error);
    }
    host_close(host, &error);
    playback_cache_close(host->playback.cache);
}
