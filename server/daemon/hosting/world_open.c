/* How a live world begins: from a scenario, as a fork of a stored run, or where the last daemon
 * left it. */
#include <inttypes.h>
#include <stdio.h>

#include "base/log.h"
#include "daemon/access/quotas.h"
#include "daemon/hosting/persistence.h"
#include "run/replay.h"

static bool keep_going(void *context, Error *error)
{
    const Host *host = context;
    return services_check_wanted(host->services, host->def.transient ? host->creator : NULL, error);
}

static void warn(Host *host, const char *text)
{
    simulation_warn(&host->simulation, text);
    log_event(LOG_WARNING, "world restored in part", LOG_TEXT("world", host->def.name),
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

/* Starts a new run at the frame that the replay has reached. */
static bool branch_off(Host *host, Replay *replay, Error *error)
{
    Simulation *simulation = &host->simulation;
    if (!replay->is_exact)
        warn_of_other_build(host, replay);
    if (!simulation_record(simulation, replay->archive, host->def.name, replay->spec, error) ||
        !replay_copy_log(replay, error))
        return false;
    simulation_record_state(simulation);
    checkpoint_take(simulation, replay->run.id);
    return recording_sync(simulation->recording, error);
}

static bool open_fork(Host *host, Replay *replay, Error *error)
{
    uint64_t last = replay->run.result.frames;
    if (replay->origin && replay->origin->frame > last)
        last = replay->origin->frame; /* a fork that has stored no frame yet */
    uint64_t frame = host->def.frame == ARCHIVE_NEVER ? last : host->def.frame;
    if (frame > last)
        return error_set(error, ERROR_INVALID, "run %" PRId64 " has no frame past %" PRIu64 "%s",
                         replay->run.id, last,
                         replay->run.result.status == RUN_RUNNING ? " in the archive yet" : "");
    return spec_change_mode(replay->spec, host->def.mode, host->def.frame_limit, replay->arena,
                            error) &&
           replay_open_near(replay, frame, error) && replay_play(replay, frame, frame, error) &&
           branch_off(host, replay, error);
}

static bool open_resumed(Host *host, Replay *replay, Error *error)
{
    Simulation *simulation = &host->simulation;
    uint64_t stored = replay->run.result.frames;
    uint64_t frame = host->def.frame > stored ? host->def.frame : stored;
    bool scored = host->def.scoring && replay->is_exact && !replay->origin;
    if (!(scored ? replay_open_start(replay, true, error)
                 : replay_open_near(replay, ARCHIVE_NEVER, error)))
        return false;
    if (host->def.scoring && !scored)
        warn(host, "it is no longer scored");
    if (!replay->is_exact)
        return replay_play(replay, ARCHIVE_NEVER, frame, error) && branch_off(host, replay, error);
    return simulation_resume(simulation, replay->archive, replay->run.id, &replay->start, error) &&
           replay_play(replay, ARCHIVE_NEVER, frame, error);
}

static bool open_from_run(Host *host, Jobs *jobs, Error *error)
{
    const HostDef *def = &host->def;
    Arena arena = {0};
    Replay replay = {
        .archive = host->services->archive,
        .jobs = jobs,
        .simulation = &host->simulation,
        .arena = &arena,
        .heartbeat = keep_going,
        .context = host,
    };
    bool ok = services_find_run(host->services, def->grant, def->run, &arena, &replay.run, error) &&
              replay_find(&replay, error) &&
              (def->origin == ORIGIN_FORK ? open_fork : open_resumed)(host, &replay, error) &&
              drop_subscription_views(&host->simulation, error);
    arena_free(&arena);
    return ok;
}

static bool open_from_scenario(Host *host, Jobs *jobs, Error *error)
{
    const HostDef *def = &host->def;
    Archive *archive = def->no_archive ? NULL : host->services->archive;
    return simulation_open(&host->simulation, def->spec,
                           quotas_of_scenario(&host->services->limits), jobs, def->scoring,
                           error) &&
           (!archive || simulation_record(&host->simulation, archive, def->name, def->spec, error));
}

bool host_open_world(Host *host, Jobs *jobs, Error *error)
{
    Simulation *simulation = &host->simulation;
    bool ok = host->def.origin == ORIGIN_SCENARIO ? open_from_scenario(host, jobs, error)
                                                  : open_from_run(host, jobs, error);
    if (ok && simulation->recording && host->services->keeps_worlds && !host->def.transient)
        ok = persistence_begin(host, error);
    if (!ok && simulation->recording)
        recording_abandon(simulation->recording);
    if (!ok && host->def.origin == ORIGIN_RESUME)
        error_prefix(error, "cannot resume world \"%s\"", host->def.name);
    return ok;
}
