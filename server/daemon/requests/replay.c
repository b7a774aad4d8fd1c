/* Runs a stored run again from its scenario, seed and command log, and compares checksums. */
#include <inttypes.h>

#include "base/clock.h"
#include "daemon/requests/handlers.h"
#include "run/build.h"
#include "run/replay.h"

typedef struct ReplayRequest {
    Errand *errand;
    Call *call;
    Simulation simulation;
    Run run;
    double next_progress;
} ReplayRequest;

static void send_progress(ReplayRequest *replay)
{
    double now = clock_seconds();
    if (now < replay->next_progress)
        return;
    replay->next_progress = now + PROGRESS_SECONDS;
    PbProgress progress = simulation_progress(&replay->simulation);
    progress.request = replay->call->request->id;
    progress.frame_limit = replay->run.result.frames;
    peer_hint(replay->call->peer, &progress);
}

static bool keep_going(void *context, Error *error)
{
    (void)error; /* it is the call's */
    ReplayRequest *replay = context;
    send_progress(replay);
    return !errand_is_cancelled(replay->errand, replay->call);
}

/* The caller closes the simulation, whatever this returns. */
static bool replay_run(ReplayRequest *replay, uint64_t id, bool scored)
{
    Services *services = replay->errand->services;
    Call *call = replay->call;
    Error *error = &call->error;
    const Run *run = &replay->run;
    if (!errand_find_run(replay->errand, call, id, &replay->run))
        return false;
    if (!run->has_checksum)
        return error_set(error, ERROR_STATE, "run %" PRIu64 " cannot be replayed: it is %s", id,
                         run_status_name(run->result.status));

    replay->next_progress = clock_seconds() + PROGRESS_SECONDS;
    Replay stored = {
        .archive = services->archive,
        .run = *run,
        .jobs = services->jobs,
        .simulation = &replay->simulation,
        .arena = &call->arena,
        .heartbeat = keep_going,
        .context = replay,
    };
    return replay_find(&stored, error) && replay_open_start(&stored, scored, error) &&
           replay_play(&stored, ARCHIVE_NEVER, run->result.frames, error);
}

static PbReplayed *compare(const ReplayRequest *replay)
{
    PbReplayed *reply = PB_NEW(&replay->call->arena, replayed);
    reply->frames = replay->simulation.frame;
    reply->checksum = world_checksum(replay->simulation.world);
    reply->stored_checksum = replay->run.result.checksum;
    reply->matches = reply->checksum == reply->stored_checksum;
    reply->build = BUILD_NAME;
    reply->stored_build = message_text(&replay->call->arena, replay->run.def.build);
    return reply;
}

Answer handle_replay_run(Errand *errand, Call *call)
{
    ReplayRequest replay = {.errand = errand, .call = call};
    bool ok = replay_run(&replay, call->request->replay_run->run, false);
    Answer answer = ok ? compare(&replay) : NULL;
    simulation_close(&replay.simulation);
    return answer;
}

static Answer score(const ReplayRequest *replay, Call *call)
{
    if (!compare(replay)->matches)
        return call_fail(call, ERROR_STATE,
                         "run %" PRId64 " of build %s does not replay the same in this one; export "
                         "it and score the file",
                         replay->run.id, replay->run.def.build);
    return simulation_score(&replay->simulation, call->request->get_score->per_agent, &call->arena,
                            &call->error);
}

/* Stored positions are rounded and have no headings, so the exact ones are made again. */
Answer handle_run_score(Errand *errand, Call *call)
{
    ReplayRequest replay = {.errand = errand, .call = call};
    bool ok = replay_run(&replay, call->request->get_score->run, true);
    Answer answer = ok ? score(&replay, call) : NULL;
    simulation_close(&replay.simulation);
    return answer;
}
