/* Runs a stored run again from its scenario, seed and command log, and compares checksums. */
#include <inttypes.h>

#include "base/clock.h"
#include "net/handlers.h"
#include "net/stored.h"

typedef struct Replay {
    const Errand *errand;
    Call *call;
    Simulation simulation;
    uint64_t frames;
    double next_progress;
} Replay;

static void send_progress(Replay *replay)
{
    double now = clock_seconds();
    if (now < replay->next_progress)
        return;
    replay->next_progress = now + PROGRESS_SECONDS;
    PbProgress progress = simulation_progress(&replay->simulation);
    progress.request = replay->call->request->id;
    progress.frame_limit = replay->frames;
    peer_hint(replay->call->peer, &progress);
}

static bool step_to(Replay *replay, uint64_t frame)
{
    while (replay->simulation.frame < frame) {
        if (errand_is_cancelled(replay->errand, replay->call))
            return false;
        simulation_step(&replay->simulation);
        send_progress(replay);
    }
    return true;
}

static bool replay_command(void *context, uint64_t frame, const PbCommand *command, Error *error)
{
    Replay *replay = context;
    if (!step_to(replay, frame))
        return false;
    return simulation_apply(&replay->simulation, command, NULL, error) ||
           error_prefix(error, "the replay refused the command of frame %" PRIu64, frame);
}

static PbReplayed *compare(const Replay *replay, const Run *run, Arena *arena)
{
    PbReplayed *reply = PB_NEW(arena, replayed);
    reply->frames = replay->simulation.frame;
    reply->checksum = world_checksum(replay->simulation.world);
    reply->stored_checksum = run->result.checksum;
    reply->matches = reply->checksum == reply->stored_checksum;
    reply->build = THRONG_VERSION;
    reply->stored_build = message_text(arena, run->def.build);
    return reply;
}

Answer handle_replay_run(Errand *errand, Call *call)
{
    Services *services = errand->services;
    Error *error = &call->error;
    Run run;
    if (!errand_find_run(errand, call, call->request->replay_run->run, &run))
        return NULL;
    if (!run.has_checksum)
        return call_fail(call, ERROR_STATE, "run %" PRId64 " has no checksum to compare: it is %s",
                         run.id, run_status_name(run.result.status));

    Replay replay = {
        .errand = errand,
        .call = call,
        .frames = run.result.frames,
        .next_progress = clock_seconds() + PROGRESS_SECONDS,
    };
    const PbWorldDef *def = stored_read_def(services->archive, run.id, &call->arena, error);
    bool ok = def && simulation_open(&replay.simulation, def, services->jobs, error) &&
              stored_read_commands(services->archive, run.id, replay_command, &replay, error) &&
              step_to(&replay, replay.frames);
    Answer answer = ok ? compare(&replay, &run, &call->arena) : NULL;
    simulation_close(&replay.simulation);
    return answer;
}
