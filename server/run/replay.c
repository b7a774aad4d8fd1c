#include "run/replay.h"

#include <inttypes.h>

#include "base/log.h"
#include "run/build.h"
#include "run/command_log.h"

enum {
    COMMANDS_A_SYNC = 1024 /* which bounds what waits for the archive's thread */
};

/* A run whose steps took less than this is played from its start, not restored inexactly. */
#define SHORT_RUN_SECONDS 30.0

bool replay_find(Replay *replay, Error *error)
{
    if (run_is_imported(&replay->run.def))
        return error_set(error, ERROR_STATE,
                         "run %" PRId64 " was imported, so it cannot be computed again",
                         replay->run.id);
    replay->is_exact = build_simulates_alike(replay->run.def.build);
    replay->spec = spec_load(replay->archive, replay->run.id, replay->arena, error);
    if (!replay->spec || !archive_checkpoints(replay->archive, replay->run.id, replay->arena,
                                              &replay->checkpoints, error))
        return false;
    bool is_fork = replay->checkpoints.count > 0 && replay->checkpoints.items[0].parent != 0;
    replay->origin = is_fork ? &replay->checkpoints.items[0] : NULL;
    return true;
}

static bool open_parts(Replay *replay, const Checkpoint *listed, Error *error)
{
    Checkpoint whole = *listed;
    CheckpointPart last = replay->is_exact ? CHECKPOINT_EXACT : CHECKPOINT_PORTABLE;
    bool ok = true;
    for (CheckpointPart part = 0; ok && part <= last; part++)
        ok = archive_checkpoint_part(replay->archive, whole.id, part, &whole.parts[part], error);
    ok = ok && checkpoint_open(replay->simulation, replay->spec, &whole, replay->jobs, error);
    for (CheckpointPart part = 0; part <= last; part++)
        free((void *)whole.parts[part].data);
    if (!ok) {
        simulation_close(replay->simulation);
        return error_prefix(error, "the checkpoint of run %" PRId64 " at frame %" PRIu64,
                            replay->run.id, listed->frame);
    }
    replay->start = *listed;
    replay->commands = listed->commands;
    return true;
}

/* Falls back on the portable part: a build that simulates alike may lay memory out otherwise. */
static bool open_checkpoint(Replay *replay, const Checkpoint *listed, Error *error)
{
    if (open_parts(replay, listed, error))
        return true;
    if (!replay->is_exact || error->code != ERROR_STATE)
        return false;
    replay->is_exact = false;
    if (open_parts(replay, listed, error))
        return true;
    replay->is_exact = true;
    return false;
}

static bool open_scenario(Replay *replay, bool scored, Error *error)
{
    simulation_close(replay->simulation);
    replay->start = (Checkpoint){0};
    replay->commands = 0;
    return simulation_open(replay->simulation, replay->spec, (ScenarioQuota){0}, replay->jobs,
                           scored, error);
}

bool replay_open_start(Replay *replay, bool scored, Error *error)
{
    bool was_exact = replay->is_exact;
    if (!replay->origin || scored)
        return open_scenario(replay, scored, error);
    return open_checkpoint(replay, replay->origin, error) &&
           (replay->is_exact == was_exact || open_scenario(replay, false, error));
}

/* Goes back to the scenario if the checkpoint cost a short run its exactness. */
static bool regain_exactness(Replay *replay, Error *error)
{
    if (replay->is_exact || replay->origin || !build_simulates_alike(replay->run.def.build) ||
        world_stats(replay->simulation->world).step_seconds >= SHORT_RUN_SECONDS)
        return true;
    replay->is_exact = true;
    return open_scenario(replay, false, error);
}

bool replay_open_near(Replay *replay, uint64_t frame, Error *error)
{
    if (replay->origin && frame < replay->origin->frame)
        return error_set(error, ERROR_INVALID,
                         "run %" PRId64 " begins at frame %" PRIu64 ", as a fork of run %" PRId64,
                         replay->run.id, replay->origin->frame, replay->origin->parent);
    for (size_t i = replay->checkpoints.count; i-- > 0;) {
        const Checkpoint *checkpoint = &replay->checkpoints.items[i];
        if (checkpoint->frame > frame || checkpoint == replay->origin)
            continue;
        if (open_checkpoint(replay, checkpoint, error))
            return regain_exactness(replay, error);
        log_event(LOG_WARNING, "checkpoint passed over", LOG_TEXT("reason", error->message));
    }
    return replay->origin ? open_checkpoint(replay, replay->origin, error)
                          : open_scenario(replay, false, error);
}

static bool step_to(Replay *replay, uint64_t frame, Error *error)
{
    while (replay->simulation->frame < frame) {
        if (!replay->heartbeat(replay->context, error))
            return false;
        simulation_step(replay->simulation);
    }
    return true;
}

static bool play_command(Replay *replay, const Command *command, uint64_t frame, Error *error)
{
    if (!step_to(replay, frame, error))
        return false;
    replay->commands++;
    if (simulation_redo(replay->simulation, command, &(uint32_t){0}, error))
        return true;
    /* In another build, an agent may have left before the order that it was given. */
    replay->refused++;
    return !replay->is_exact ||
           error_prefix(error, "the replay refused the command of frame %" PRIu64, frame);
}

bool replay_play(Replay *replay, uint64_t last_command_frame, uint64_t frame, Error *error)
{
    CommandReader reader = {replay->archive, replay->run.id, .next = replay->commands};
    const RunCommand *row;
    Command command;
    bool ok = true;
    while (ok && (row = command_reader_next(&reader, error)) && row->frame <= last_command_frame)
        ok = command_reader_decode(&reader, &command, error) &&
             play_command(replay, &command, row->frame, error);
    return command_reader_close(&reader) && ok && step_to(replay, frame, error);
}

bool replay_copy_log(const Replay *replay, Error *error)
{
    CommandReader reader = {.archive = replay->archive, .run = replay->run.id};
    const RunCommand *row;
    bool ok = true;
    while (ok && reader.next < replay->commands && (row = command_reader_next(&reader, error))) {
        recording_command(replay->simulation->recording, *row);
        if (reader.next % COMMANDS_A_SYNC == 0 || reader.next == replay->commands)
            ok = recording_sync(replay->simulation->recording, error);
    }
    return command_reader_close(&reader) && ok;
}
