/* One hosted world and the thread that runs it.
 *
 * The thread alternates between serving calls and a slice of steps. Frames are handed to the loop
 * thread once a slice, so a batch run of tiny frames pays for few hand-offs. */
#include "daemon/hosting/host.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/batch/batch.h"
#include "daemon/requests/handlers.h"
#include "run/report.h"

#define SLICE_SECONDS 0.005

Host *host_create(Services *services, const char *name, const PbCreateWorld *request, Call *create)
{
    Host *host = NEW(Host, 1);
    host->services = services;
    host->name = memory_copy_text(name);
    host->creator_name = memory_copy_text(call_grant(create)->name);
    host->mode = request->def->mode;
    host->state = host->status.state = PB(WORLD_STATE, LOADING);
    host->creating = create;
    host->creator = create->peer ? peer_retain(create->peer) : NULL;
    host->create_request = create->request->id;
    host->transient = request->transient;
    host->frame_limit = request->def->frame_limit;
    host->audience = audience_create(&host->simulation, &host->services->limits);
    uv_mutex_init(&host->lock);
    uv_cond_init(&host->bell);
    return host;
}

void host_destroy(Host *host)
{
    audience_destroy(host->audience);
    peer_release(host->creator);
    uv_cond_destroy(&host->bell);
    uv_mutex_destroy(&host->lock);
    free(host->name);
    free(host->creator_name);
    free(host);
}

void host_rouse(Host *host)
{
    uv_mutex_lock(&host->lock);
    host->roused = true;
    uv_mutex_unlock(&host->lock);
    uv_cond_signal(&host->bell);
}

bool host_submit(Host *host, Call *call)
{
    uv_mutex_lock(&host->lock);
    bool open = host->status.state != PB(WORLD_STATE, CLOSED);
    if (open)
        calls_push(&host->inbox, call);
    uv_mutex_unlock(&host->lock);
    host_rouse(host);
    return open;
}

bool host_is_open(Host *host)
{
    uv_mutex_lock(&host->lock);
    bool open = host->status.state != PB(WORLD_STATE, CLOSED);
    uv_mutex_unlock(&host->lock);
    return open;
}

static PbWorldInfo *describe(const Host *host, HostStatus status, Arena *arena)
{
    PbWorldInfo *info = PB_NEW(arena, world_info);
    info->world = arena_copy_text(arena, host->name);
    info->mode = host->mode;
    info->state = status.state;
    if (status.state == PB(WORLD_STATE, LOADING))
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
    info->overloaded = status.pace.overloaded && status.state == PB(WORLD_STATE, RUNNING);
    if (host->plays) {
        info->playback = PB_NEW(arena, playback);
        info->playback->last_frame = status.playing.last_frame;
        info->playback->speed = status.playing.speed;
    }
    info->n_warnings = simulation->warning_count;
    info->warnings = PB_LIST(arena, info->n_warnings);
    for (size_t i = 0; i < info->n_warnings; i++)
        info->warnings[i] = arena_copy_text(arena, simulation->warnings[i]);
    return info;
}

PbWorldInfo *host_published_info(Host *host, HostStatus *status, Arena *arena)
{
    uv_mutex_lock(&host->lock);
    *status = host->status;
    bool open = host->status.state != PB(WORLD_STATE, CLOSED);
    PbWorldInfo *info = open ? describe(host, host->status, arena) : NULL;
    uv_mutex_unlock(&host->lock);
    return info;
}

HostStatus host_publish(Host *host)
{
    HostStatus status = {
        .state = host->state,
        .frame = host->simulation.frame,
        .stats = host->playing.stats,
        .playing = host->playing,
        .pace = host->pace,
        .audience = audience_counts(host->audience),
    };
    if (host->simulation.world)
        status.stats = world_stats(host->simulation.world);
    uv_mutex_lock(&host->lock);
    host->status = status;
    uv_mutex_unlock(&host->lock);
    return status;
}

PbWorldInfo *host_info(Host *host, Arena *arena)
{
    return describe(host, host_publish(host), arena);
}

static void answer_with_info(Host *host, Call **slot)
{
    Call *call = *slot;
    *slot = NULL;
    if (call)
        call_answer(call, host_info(host, &call->arena));
}

static void confirm_steps(Host *host)
{
    Call *call = host->stepping;
    host->stepping = NULL;
    call_answer(call, lasting_confirm(host, call, host_info(host, &call->arena)));
}

/* ---- Pace ---- */

/* The client whose subscriptions the world waits for. */
static const Peer *driver(const Host *host)
{
    if (host->stepping)
        return host->stepping->peer;
    return host->mode == PB(MODE, BATCH) ? host->creator : NULL;
}

static bool is_moving(const Host *host)
{
    return host->state == PB(WORLD_STATE, RUNNING) || host->stepping;
}

static bool keeps_time(const Host *host)
{
    return host->mode == PB(MODE, REAL_TIME) && !host->stepping;
}

static double seconds_to_step(Host *host, double now)
{
    if (!is_moving(host) || audience_holds_up(host->audience, driver(host)))
        return INFINITY;
    return keeps_time(host) ? host->pace.next_step - now : 0;
}

static bool is_complete(const Host *host)
{
    if (host->frame_limit > 0 && host->simulation.frame >= host->frame_limit)
        return true;
    return host->mode == PB(MODE, BATCH) && world_stats(host->simulation.world).busy == 0;
}

static void end_run(Host *host, RunStatus status, PbWorldState state)
{
    Arena arena = {0};
    const Error *failure = &host->simulation.failure;
    audience_send_last(host->audience);

    PbWorldEnded *notice = PB_NEW(&arena, world_ended);
    notice->results = simulation_finish(&host->simulation, status, &arena);
    host->state = state;
    notice->world = host_info(host, &arena);
    if (failure->code != ERROR_NONE)
        notice->error = message_error(&arena, message_error_code(failure->code), failure->message);
    audience_dismiss(host->audience, host->creator, notice);
    answer_with_info(host, &host->stepping);

    log_event(LOG_INFO, "world ended", LOG_TEXT("world", host->name),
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
                  LOG_TEXT("world", host->name),
                  LOG_NUMBER("steered", world_stats(host->simulation.world).steered),
                  LOG_NUMBER("step_ms", round(host->pace.recent_seconds * 1e4) / 10));
}

static void step(Host *host, double now)
{
    if (keeps_time(host))
        keep_time(host, now);
    simulation_step(&host->simulation);
    audience_observe(host->audience, keeps_time(host) && host->pace.overloaded);
    audience_send(host->audience, driver(host));
    pace_count_step(&host->pace, clock_seconds() - now);
    lasting_count_work(host, clock_seconds() - now);
    if (host->stepping && --host->steps_left == 0 && !is_complete(host))
        confirm_steps(host);
}

static void step_for_a_slice(Host *host)
{
    double start = clock_seconds(), now = start;
    while (is_moving(host)) {
        if (is_complete(host)) {
            end_run(host, RUN_FINISHED, PB(WORLD_STATE, FINISHED));
        } else if (now - start < SLICE_SECONDS && seconds_to_step(host, now) <= 0) {
            step(host, now);
            now = clock_seconds();
        } else {
            break;
        }
    }
}

static void send_progress(Host *host)
{
    double now = clock_seconds();
    if (host->mode != PB(MODE, BATCH) || host->state != PB(WORLD_STATE, RUNNING) ||
        !host->creator || now < host->next_progress)
        return;
    host->next_progress = now + PROGRESS_SECONDS;
    PbProgress progress = simulation_progress(&host->simulation);
    progress.request = host->create_request;
    progress.world = host->name;
    progress.frame_limit = host->frame_limit;
    peer_hint(host->creator, &progress);
}

/* ---- Calls ---- */

void host_take_inbox(Host *host, double patience)
{
    uv_mutex_lock(&host->lock);
    if (!host->roused && isinf(patience))
        uv_cond_wait(&host->bell, &host->lock);
    else if (!host->roused && patience > 0)
        uv_cond_timedwait(&host->bell, &host->lock, (uint64_t)(patience * 1e9));
    host->roused = false;
    for (Call *call; (call = calls_pop(&host->inbox));)
        calls_push(&host->waiting, call);
    uv_mutex_unlock(&host->lock);
}

/* A client's calls are served in order, so they wait while its own step_world runs. */
static bool must_wait(const Host *host, const Call *call)
{
    return host->closing || (host->stepping && host->stepping->peer == call->peer);
}

static void serve_calls(Host *host)
{
    CallQueue calls = host->waiting;
    host->waiting = (CallQueue){0};
    for (Call *call; (call = calls_pop(&calls));) {
        if (must_wait(host, call)) {
            calls_push(&host->waiting, call);
            continue;
        }
        double start = clock_seconds();
        bool is_command = call->request->body_case == THRONG__V1__REQUEST__BODY_APPLY;
        call_answer(call, call->handler->on_world(host, call));
        if (is_command)
            lasting_count_work(host, clock_seconds() - start);
        audience_send(host->audience, driver(host)); /* a keyframe follows its reply */
    }
}

static void forget_gone_peers(Host *host)
{
    uint64_t closed = host->services->counters.closed;
    if (closed != host->closed_seen)
        audience_forget_gone(host->audience);
    host->closed_seen = closed;
    if (host->stepping && peer_is_gone(host->stepping->peer))
        answer_with_info(host, &host->stepping);
}

/* ---- Life ---- */

static bool build(Host *host, Call *call)
{
    const PbCreateWorld *request = call->request->create_world;
    Jobs *jobs = host->services->jobs;
    if (request->threads > 0 && (int)request->threads != jobs_threads(jobs))
        jobs = host->own_jobs = jobs_create((int)request->threads);
    if (!lasting_open(host, call, jobs))
        return false;

    bool paused = request->paused || host->mode == PB(MODE, LOCKSTEP);
    host->state = paused ? PB(WORLD_STATE, PAUSED) : PB(WORLD_STATE, RUNNING);
    host->pace.next_step = clock_seconds() + host->simulation.frame_seconds;
    host->next_progress = clock_seconds() + PROGRESS_SECONDS;
    log_event(LOG_INFO, host->origin.kind == ORIGIN_RESUME ? "world resumed" : "world created",
              LOG_TEXT("world", host->name),
              LOG_NUMBER("agents", world_stats(host->simulation.world).agents));
    return true;
}

bool host_should_close(const Host *host)
{
    return host->closing || host->services->stopping ||
           (host->transient && peer_is_gone(host->creator));
}

static void serve(Host *host)
{

    while (!host_should_close(host)) {
        bool has_calls = host->waiting.first && !host->stepping;
        host_take_inbox(host, has_calls ? 0 : seconds_to_step(host, clock_seconds()));
        forget_gone_peers(host);
        serve_calls(host);
        if (host->closing)
            break;
        audience_send(host->audience, driver(host)); /* to those who have caught up */
        step_for_a_slice(host);
        host_publish(host);
        audience_flush(host->audience);
        send_progress(host);
    }
}

static void close_world(Host *host)
{
    bool cut_short = host->services->stopping || host->mode == PB(MODE, BATCH);
    if (!host->closing)
        lasting_suspend(host);
    if (host->state != PB(WORLD_STATE, FINISHED))
        end_run(host, cut_short ? RUN_STOPPED : RUN_FINISHED, PB(WORLD_STATE, CLOSED));
    host->state = PB(WORLD_STATE, CLOSED);
    host_publish(host);
    if (host->closing && host->simulation.failure.code != ERROR_NONE) {
        host->closing->error = host->simulation.failure;
        call_answer(host->closing, NULL);
    } else {
        answer_with_info(host, &host->closing);
    }
}

void host_wind_up(Host *host)
{
    host_take_inbox(host, 0);
    for (Call *call; (call = calls_pop(&host->waiting));)
        call_answer(call, call_fail(call, ERROR_NOT_FOUND, "there is no world \"%s\"", host->name));
    simulation_close(&host->simulation);
    jobs_destroy(host->own_jobs);
}

void host_run(void *context)
{
    Host *host = context;
    if (batch_admit_world(host, &host->creating->error) && build(host, host->creating)) {
        answer_with_info(host, &host->creating);
        serve(host);
        batch_dismiss_world(host);
        close_world(host);
    } else {
        batch_dismiss_world(host);
        host->state = PB(WORLD_STATE, CLOSED);
        host_publish(host); /* the name is free before the client hears */
        call_answer(host->creating, NULL);
    }

    host_wind_up(host);
}
