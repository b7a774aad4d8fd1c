/* Runs a stored run again from its scenario, seed and command log, and compares checksums. */
#include <inttypes.h>

#include "base/clock.h"
#include "daemon/hosting/notices.h"
#include "daemon/requests/handlers.h"
#include "run/build.h"
#include "run/replay.h"
#include "run/report.h"

typedef struct Rerun {
    Call *call;
    Simulation simulation;
    Replay replay;
    ProgressReporter progress;
} Rerun;

static bool keep_going(void *context, Error *error)
{
    Rerun *rerun = context;
    progress_report(&rerun->progress, &rerun->simulation);
    return services_check_wanted(rerun->call->services, rerun->call->task.peer, error);
}

/* The caller closes the simulation, whatever this returns. */
static bool play_to_end(Rerun *rerun, uint64_t id, bool scored)
{
    Call *call = rerun->call;
    Error *error = &call->error;
    Replay *replay = &rerun->replay;
    *replay = (Replay){
        .archive = call->services->archive,
        .jobs = call->services->jobs,
        .simulation = &rerun->simulation,
        .arena = &call->arena,
        .heartbeat = keep_going,
        .context = rerun,
    };
    if (!call_find_run(call, id, &replay->run))
        return false;
    if (!replay->run.has_checksum)
        return error_set(error, ERROR_STATE, "run %" PRIu64 " cannot be replayed: it is %s", id,
                         run_status_name(replay->run.result.status));
    uint64_t frames = replay->run.result.frames;
    rerun->progress =
        (ProgressReporter){call->task.peer, call->request->id, "", frames, clock_seconds()};
    return replay_find(replay, error) && replay_open_start(replay, scored, error) &&
           replay_play(replay, ARCHIVE_NEVER, frames, error);
}

static Throng__V1__Replayed *compare(const Rerun *rerun)
{
    Throng__V1__Replayed *reply = PB_NEW(&rerun->call->arena, replayed);
    reply->frames = rerun->simulation.frame;
    reply->checksum = world_checksum(rerun->simulation.world);
    reply->stored_checksum = rerun->replay.run.result.checksum;
    reply->matches = reply->checksum == reply->stored_checksum;
    reply->build = BUILD_NAME;
    reply->stored_build = utf8_copy(&rerun->call->arena, rerun->replay.run.def.build);
    return reply;
}

Answer handle_replay_run(Call *call)
{
    Rerun rerun = {.call = call};
    Answer answer =
        play_to_end(&rerun, call->request->replay_run->run, false) ? compare(&rerun) : NULL;
    simulation_close(&rerun.simulation);
    return answer;
}

static Answer score(const Rerun *rerun, Call *call)
{
    if (!compare(rerun)->matches)
        return call_fail(call, ERROR_STATE,
                         "run %" PRId64 " of build %s does not replay the same in this one; export "
                         "it and score the file",
                         rerun->replay.run.id, rerun->replay.run.def.build);
    return report_simulation_score(&rerun->simulation, call->request->get_score->per_agent,
                                   &call->arena, &call->error);
}

/* Stored positions are rounded and have no headings, so the exact ones are made again. */
Answer handle_run_score(Call *call)
{
    Rerun rerun = {.call = call};
    Answer answer =
        play_to_end(&rerun, call->request->get_score->run, true) ? score(&rerun, call) : NULL;
    simulation_close(&rerun.simulation);
    return answer;
}
