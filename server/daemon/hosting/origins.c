/* How a hosted world begins: from a scenario, as a fork of a stored run, or where the last daemon
 * left it. The last two are create_world calls with an Origin. */
#include <inttypes.h>
#include <stdio.h>

#include "base/log.h"
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "run/chronicle.h"
#include "run/replay.h"
#include "run/translate.h"

/* ---- The loop thread ---- */

static void resume(Directory *directory, const HostedWorld *world)
{
    Call *call = call_create(NULL, 0);
    PbCreateWorld *create = PB_UNPACK(&call->arena, create_world, world->request.data,
                                      world->request.size, &call->error);
    if (!create) {
        error_prefix(&call->error, "cannot resume world \"%s\"", world->name);
        call_answer(call, NULL);
        return;
    }
    create->world = arena_copy_text(&call->arena, world->name);
    create->paused = world->mark.paused;
    call->request = PB_NEW(&call->arena, request);
    message_wrap(call->request, create);
    Origin origin = {ORIGIN_RESUME, world->run, world->mark.frame,
                     arena_copy_text(&call->arena, world->creator)};
    call_answer(call, directory_create(directory, call, origin));
}

bool lasting_resume_all(Directory *directory, Error *error)
{
    Arena arena = {0};
    HostedList worlds = {0};
    bool ok = archive_hosted(directory->services->archive, &arena, &worlds, error);
    for (size_t i = 0; ok && i < worlds.count; i++)
        resume(directory, &worlds.items[i]);
    arena_free(&arena);
    return ok;
}

Answer handle_fork_run(Directory *directory, Call *call)
{
    const Throng__V1__ForkRun *fork = call->request->fork_run;
    if (!directory->services->archive)
        return call_fail(call, ERROR_STATE, "this daemon has no archive");
    if (fork->run == 0 || fork->run > INT64_MAX)
        return call_fail(call, ERROR_NOT_FOUND, "there is no run %" PRIu64, fork->run);
    PbCreateWorld *create = PB_NEW(&call->arena, create_world);
    create->world = fork->world;
    create->paused = fork->paused;
    create->transient = fork->transient;
    create->def = PB_NEW(&call->arena, world_def);
    create->def->mode = fork->mode;
    message_wrap(call->request, create);
    Origin origin = {ORIGIN_FORK, (RunId)fork->run, fork->at_end ? ARCHIVE_NEVER : fork->frame,
                     NULL};
    return directory_create(directory, call, origin);
}

/* ---- The world's thread ---- */

static bool keep_going(void *context, Error *error)
{
    const Host *host = context;
    bool abandoned = host->transient && peer_is_gone(host->creator);
    return !(host->services->stopping || abandoned) ||
           error_set(error, ERROR_STATE, "the daemon is stopping, or the client has gone");
}

static void warn(Host *host, const char *text)
{
    Simulation *simulation = &host->simulation;
    char **warnings = PB_LIST(&simulation->arena, simulation->warning_count + 1);
    for (size_t i = 0; i < simulation->warning_count; i++)
        warnings[i] = simulation->warnings[i];
    warnings[simulation->warning_count++] = message_text(&simulation->arena, text);
    simulation->warnings = warnings;
    log_event(LOG_WARNING, "world restored in part", LOG_TEXT("world", host->name),
              LOG_TEXT("reason", text));
}

static void warn_of_other_build(Host *host, const Replay *replay)
{
    char text[256];
    snprintf(text, sizeof text,
             "run %" PRId64
             " is of build %.40s, so this goes on from it, but not bit for bit; %" PRIu64
             " of its commands no longer applied",
             replay->run.id, replay->run.def.build, replay->refused);
    warn(host, text);
}

/* The subscriptions ended with the daemon that served them. */
static bool drop_subscription_views(Simulation *simulation, Error *error)
{
    const ViewList *views = world_views(simulation->world);
    while (views->count > 0 && views->items[views->count - 1].id >= SUBSCRIPTION_VIEWS) {
        Command command = {COMMAND_DROP_VIEW, .view.id = views->items[views->count - 1].id};
        if (!simulation_apply(simulation, &command, NULL, error))
            return false;
    }
    return true;
}

/* Another mode has other defaults, so those that held for the run are spelled out. */
static bool change_pace(PbWorldDef *def, const PbWorldDef *pace, Arena *arena, Error *error)
{
    WorldDef meant;
    if (!translate_world_def(def, arena, &meant, error))
        return false;
    def->detail = meant.detail == DETAIL_PROXY ? PB(DETAIL, PROXY) : PB(DETAIL, FULL);
    def->arrival = meant.agents_stay ? PB(ARRIVAL, STAY) : PB(ARRIVAL, LEAVE);
    def->mode = pace->mode;
    def->frame_limit = pace->frame_limit;
    return translate_world_def(def, arena, &meant, error);
}

/* Starts a run of its own where the past has come to. */
static bool branch_off(Host *host, Call *call, Replay *replay)
{
    Simulation *simulation = &host->simulation;
    Error *error = &call->error;
    if (!replay->is_exact)
        warn_of_other_build(host, replay);
    if (!simulation_record(simulation, replay->archive, host->name, replay->def, error) ||
        !replay_copy_log(replay, error))
        return false;
    simulation_record_agents(simulation);
    chronicle_unseen(simulation->recording, simulation->world);
    checkpoint_take(simulation, replay->run.id);
    return recording_sync(simulation->recording, error);
}

static bool open_fork(Host *host, Call *call, Replay *replay)
{
    Error *error = &call->error;
    uint64_t last = replay->run.result.frames;
    if (replay->origin && replay->origin->frame > last)
        last = replay->origin->frame; /* a fork that has stored no frame yet */
    uint64_t frame = host->origin.frame == ARCHIVE_NEVER ? last : host->origin.frame;
    if (frame > last)
        return error_set(error, ERROR_INVALID, "run %" PRId64 " has no frame past %" PRIu64 "%s",
                         replay->run.id, last,
                         replay->run.result.status == RUN_RUNNING ? " in the archive yet" : "");
    return change_pace(replay->def, call->request->create_world->def, replay->arena, error) &&
           replay_open_near(replay, frame, error) && replay_play(replay, frame, frame, error) &&
           branch_off(host, call, replay);
}

static bool open_resumed(Host *host, Call *call, Replay *replay)
{
    Simulation *simulation = &host->simulation;
    Error *error = &call->error;
    uint64_t stored = replay->run.result.frames;
    uint64_t frame = host->origin.frame > stored ? host->origin.frame : stored;
    bool was_scored = call->request->create_world->scoring;
    bool scored = was_scored && replay->is_exact && !replay->origin;
    if (!(scored ? replay_open_start(replay, true, error)
                 : replay_open_near(replay, ARCHIVE_NEVER, error)))
        return false;
    if (was_scored && !scored)
        warn(host, "it is no longer scored");
    if (!replay->is_exact)
        return replay_play(replay, ARCHIVE_NEVER, frame, error) && branch_off(host, call, replay);
    return simulation_resume(simulation, replay->archive, replay->run.id, &replay->start, error) &&
           replay_play(replay, ARCHIVE_NEVER, frame, error);
}

static bool open_from_run(Host *host, Call *call, Jobs *jobs)
{
    Replay replay = {
        .archive = host->services->archive,
        .jobs = jobs,
        .simulation = &host->simulation,
        .arena = &call->arena,
        .heartbeat = keep_going,
        .context = host,
    };
    Errand errand = {.services = host->services};
    return errand_find_run(&errand, call, (uint64_t)host->origin.run, &replay.run) &&
           replay_find(&replay, &call->error) &&
           (host->origin.kind == ORIGIN_FORK ? open_fork : open_resumed)(host, call, &replay) &&
           drop_subscription_views(&host->simulation, &call->error);
}

static bool open_from_scenario(Host *host, Call *call, Jobs *jobs)
{
    const PbCreateWorld *request = call->request->create_world;
    Archive *archive = request->no_archive ? NULL : host->services->archive;
    return simulation_open(&host->simulation, request->def,
                           quotas_of_scenario(&host->services->limits), jobs, request->scoring,
                           &call->error) &&
           (!archive ||
            simulation_record(&host->simulation, archive, host->name, request->def, &call->error));
}

/* The run has the world's definition. This keeps what the host needs before that is read. */
static bool list_as_hosted(Host *host, Call *call)
{
    PbCreateWorld request = *call->request->create_world;
    request.def = PB_NEW(&call->arena, world_def);
    request.def->mode = host->mode;
    request.def->frame_limit = host->frame_limit;
    ProtobufCBinaryData packed = message_pack(&call->arena, &request);
    HostedWorld world = {
        .name = host->name,
        .run = host->simulation.run,
        .creator = host->creator_name,
        .request = {packed.data, packed.len},
        .mark = {host->simulation.frame, request.paused},
    };
    host->lasting = (Lasting){
        .is_listed = true,
        .checkpoint_frames = request.checkpoint_frames,
        .checkpoint_frame = host->simulation.frame,
    };
    return archive_host(host->services->archive, &world, &call->error);
}

bool lasting_open(Host *host, Call *call, Jobs *jobs)
{
    Simulation *simulation = &host->simulation;
    bool ok = host->origin.kind == ORIGIN_SCENARIO ? open_from_scenario(host, call, jobs)
                                                   : open_from_run(host, call, jobs);
    if (ok && simulation->recording && host->services->worlds_last && !host->transient)
        ok = list_as_hosted(host, call);
    if (!ok && simulation->recording)
        recording_abandon(simulation->recording);
    if (!ok && host->origin.kind == ORIGIN_RESUME)
        error_prefix(&call->error, "cannot resume world \"%s\"", host->name);
    return ok;
}
