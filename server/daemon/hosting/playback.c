/* Hosts a stored run as if it were a world: the same thread, inbox and audience, with a tape in
 * place of the simulation. */
#include <string.h>

#include "base/clock.h"
#include "daemon/hosting/tape.h"
#include "daemon/requests/handlers.h"

#define SLOWEST 0.001
#define FASTEST 1000.0

enum {
    EVENTFUL_STRIDE = 16 /* frames; the events of those that a longer stride skips are dropped */
};

typedef struct Playback {
    Host *host;
    Errand errand; /* for the requests that are answered from the archive */
    Tape *tape;
    char *origin; /* the world that the run was of */
} Playback;

static bool check_speed(float speed, Error *error)
{
    return speed == 0 || (fabsf(speed) >= (float)SLOWEST && fabsf(speed) <= FASTEST) ||
           error_set(error, ERROR_INVALID, "the speed must be from %g to %g, either way, not %g",
                     SLOWEST, FASTEST, speed);
}

static bool show(Playback *playback, uint64_t number, bool with_events, Error *error)
{
    Host *host = playback->host;
    Frame *frame = &host->simulation.stored;
    bool ok = tape_frame(playback->tape, number, frame, error);
    if (!with_events)
        frame->event_count = 0;
    host->simulation.frame = number;
    host->playing.stats.present = host->playing.stats.steered = (uint32_t)frame->count;
    audience_observe(host->audience, false);
    return ok;
}

static bool seek(Playback *playback, uint64_t number, Error *error)
{
    Host *host = playback->host;
    uint64_t last = host->playing.last_frame;
    audience_refresh(host->audience);
    host->pace.next_step = clock_seconds() + host->simulation.frame_seconds;
    return show(playback, number < last ? number : last, false, error);
}

/* Frames go out no faster than the run's own did, so a high speed skips some. */
static bool advance(Playback *playback, Error *error)
{
    Host *host = playback->host;
    double speed = host->playing.speed, stride = ceil(fabs(speed));
    pace_keep_time(&host->pace, clock_seconds(),
                   stride * host->simulation.frame_seconds / fabs(speed));
    uint64_t frame = host->simulation.frame;
    uint64_t room = speed > 0 ? host->playing.last_frame - frame : frame;
    uint64_t steps = (double)room < stride ? room : (uint64_t)stride;
    if (steps == room) {
        host->state = PB(WORLD_STATE, PAUSED);
        if (steps > 0) /* even those who take every Nth frame get the end */
            audience_refresh(host->audience);
    }
    if (speed < 0 || steps > EVENTFUL_STRIDE)
        return steps == 0 ||
               show(playback, speed < 0 ? frame - steps : frame + steps, false, error);
    for (uint64_t next = frame + 1; next <= frame + steps; next++)
        if (!show(playback, next, true, error))
            return false;
    return true;
}

static Answer control(Playback *playback, Call *call)
{
    Host *host = playback->host;
    const Throng__V1__ControlPlayback *request = call->request->control_playback;
    const Grant *grant = call_grant(call);
    if (grant->role != ROLE_ADMIN && strcmp(grant->name, host->creator_name) != 0)
        return call_fail(call, ERROR_DENIED, "another token started this playback");
    if (request->pause && request->resume)
        return call_fail(call, ERROR_INVALID, "give either pause or resume");
    if (request->close)
        return handle_close_world(host, call);
    if (!check_speed(request->speed, &call->error) ||
        (request->seek && !seek(playback, request->frame, &call->error)))
        return NULL;
    if (request->speed != 0 && request->speed != host->playing.speed) {
        host->playing.speed = request->speed;
        host->pace.next_step = clock_seconds();
    }
    if (request->pause)
        return handle_pause_world(host, call);
    return request->resume ? handle_resume_world(host, call) : handle_get_world(host, call);
}

Answer handle_control_playback(Host *host, Call *call)
{
    return call_fail(call, ERROR_STATE, "world \"%s\" is live, not a stored run being played",
                     host->name);
}

/* Sets the `run` of a request that can be about a world or a run, and has the archive answer. */
static Answer ask_archive(Playback *playback, Call *call, uint64_t *run)
{
    *run = (uint64_t)playback->host->simulation.run;
    return call->handler->on_errand(&playback->errand, call);
}

static Answer serve_call(Playback *playback, Call *call)
{
    PbRequest *request = call->request;
    const Grant *grant = call_grant(call);
    if (grant->role == ROLE_PLAYER || !grant_covers(grant, playback->origin))
        return call_fail(call, ERROR_DENIED, "this token may not see the run that is being played");
    switch (request->body_case) {
    case THRONG__V1__REQUEST__BODY_CONTROL_PLAYBACK:
        return control(playback, call);
    case THRONG__V1__REQUEST__BODY_GET_RESULTS:
        return ask_archive(playback, call, &request->get_results->run);
    case THRONG__V1__REQUEST__BODY_READ_AGENTS:
        return ask_archive(playback, call, &request->read_agents->run);
    case THRONG__V1__REQUEST__BODY_READ_OBSTACLES:
        return ask_archive(playback, call, &request->read_obstacles->run);
    case THRONG__V1__REQUEST__BODY_GET_WORLD:
    case THRONG__V1__REQUEST__BODY_PAUSE_WORLD:
    case THRONG__V1__REQUEST__BODY_RESUME_WORLD:
    case THRONG__V1__REQUEST__BODY_CLOSE_WORLD:
    case THRONG__V1__REQUEST__BODY_SUBSCRIBE:
    case THRONG__V1__REQUEST__BODY_MOVE_VIEW:
    case THRONG__V1__REQUEST__BODY_UNSUBSCRIBE:
        return call->handler->on_world(playback->host, call);
    default:
        return call_fail(call, ERROR_STATE, "world \"%s\" plays a stored run, and can only be seen",
                         playback->host->name);
    }
}

static bool load(Playback *playback, Call *call)
{
    Host *host = playback->host;
    Simulation *simulation = &host->simulation;
    const Throng__V1__PlayRun *request = call->request->play_run;
    Archive *archive = host->services->archive;
    Run run;
    if (!check_speed(request->speed, &call->error) ||
        !errand_find_run(&playback->errand, call, request->run, &run) ||
        !archive_bounds(archive, run.id, &simulation->bounds, &call->error) ||
        !(playback->tape = tape_open(archive, &run, &call->error)))
        return false;
    playback->origin = arena_copy_text(&simulation->arena, run.def.world);

    simulation->run = run.id;
    simulation->scenario = message_text(&simulation->arena, run.def.scenario);
    simulation->steering = message_text(&simulation->arena, run.def.steering);
    simulation->seed = run.def.seed;
    simulation->detail = DETAIL_FULL; /* every frame has every agent */
    simulation->frame_seconds = run.def.frame_seconds;
    host->playing = (Playing){
        .last_frame = run.result.frames,
        .speed = request->speed != 0 ? request->speed : 1,
        .stats.agents = tape_agents(playback->tape),
    };
    host->state = request->paused ? PB(WORLD_STATE, PAUSED) : PB(WORLD_STATE, RUNNING);
    return seek(playback, request->frame, &call->error);
}

static double seconds_to_advance(const Host *host)
{
    bool moving = host->state == PB(WORLD_STATE, RUNNING);
    return moving ? host->pace.next_step - clock_seconds() : INFINITY;
}

static bool serve(Playback *playback, Error *error)
{
    Host *host = playback->host;
    while (!host_should_close(host)) {
        host_take_inbox(host, seconds_to_advance(host));
        audience_forget_gone(host->audience);
        for (Call *call; !host->closing && (call = calls_pop(&host->waiting));) {
            call_answer(call, serve_call(playback, call));
            audience_send(host->audience, NULL);
        }
        if (!host->closing && seconds_to_advance(host) <= 0 && !advance(playback, error))
            return false;
        audience_send(host->audience, NULL);
        host_publish(host);
        audience_flush(host->audience);
    }
    return true;
}

static void play(Playback *playback)
{
    Host *host = playback->host;
    Arena arena = {0};
    Error error;
    PbWorldEnded *notice = PB_NEW(&arena, world_ended);
    if (!serve(playback, &error)) /* the run has been deleted, or is damaged */
        notice->error = message_error(&arena, message_error_code(error.code), error.message);
    host->state = PB(WORLD_STATE, CLOSED);
    notice->world = host_info(host, &arena);
    notice->results = PB_NEW(&arena, results);
    audience_dismiss(host->audience, host->creator, notice);
    if (host->closing)
        call_answer(host->closing, notice->world);
    arena_free(&arena);
}

void playback_run(void *context)
{
    Host *host = context;
    Call *call = host->creating;
    Playback playback = {.host = host, .errand.services = host->services};
    if (load(&playback, call)) {
        call_answer(call, host_info(host, &call->arena));
        play(&playback);
    } else {
        host->state = PB(WORLD_STATE, CLOSED);
        host_publish(host);
        call_answer(call, NULL);
    }
    host_wind_up(host);
    tape_close(playback.tape);
}
