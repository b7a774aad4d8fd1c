/* Brings a simulation to a frame of a stored run. */
#include "net/simulation/past.h"

#include <inttypes.h>

#include "base/log.h"
#include "net/simulation/stored.h"

enum {
    COMMANDS_AT_ONCE = 1024
};

bool past_find(Past *past, Error *error)
{
    if (run_is_imported(&past->run.def))
        return error_set(error, ERROR_STATE,
                         "run %" PRId64 " was imported, so it cannot be computed again",
                         past->run.id);
    past->is_exact = checkpoint_build_matches(past->run.def.build);
    past->def = stored_read_def(past->archive, past->run.id, past->arena, error);
    if (!past->def ||
        !archive_checkpoints(past->archive, past->run.id, past->arena, &past->checkpoints, error))
        return false;
    bool is_fork = past->checkpoints.count > 0 && past->checkpoints.items[0].parent != 0;
    past->origin = is_fork ? &past->checkpoints.items[0] : NULL;
    return true;
}

static bool open_checkpoint(Past *past, const Checkpoint *listed, Error *error)
{
    Checkpoint whole = *listed;
    CheckpointPart last = past->is_exact ? CHECKPOINT_EXACT : CHECKPOINT_PORTABLE;
    bool ok = true;
    for (CheckpointPart part = 0; ok && part <= last; part++)
        ok = archive_checkpoint_part(past->archive, whole.id, part, &whole.parts[part], error);
    ok = ok && checkpoint_open(past->simulation, past->def, &whole, past->jobs, error);
    for (CheckpointPart part = 0; part <= last; part++)
        free((void *)whole.parts[part].data);
    if (!ok) {
        simulation_close(past->simulation);
        return error_prefix(error, "the checkpoint of run %" PRId64 " at frame %" PRIu64,
                            past->run.id, listed->frame);
    }
    past->start = *listed;
    past->commands = listed->commands;
    return true;
}

bool past_open_start(Past *past, bool scored, Error *error)
{
    if (past->origin && !scored)
        return open_checkpoint(past, past->origin, error);
    return simulation_open(past->simulation, past->def, NULL, past->jobs, scored, error);
}

bool past_open_near(Past *past, uint64_t frame, Error *error)
{
    if (past->origin && frame < past->origin->frame)
        return error_set(error, ERROR_INVALID,
                         "run %" PRId64 " begins at frame %" PRIu64 ", as a fork of run %" PRId64,
                         past->run.id, past->origin->frame, past->origin->parent);
    for (size_t i = past->checkpoints.count; i-- > 0;) {
        const Checkpoint *checkpoint = &past->checkpoints.items[i];
        if (checkpoint->frame > frame || checkpoint == past->origin)
            continue;
        if (open_checkpoint(past, checkpoint, error))
            return true;
        log_event(LOG_WARNING, "checkpoint passed over", LOG_TEXT("reason", error->message));
    }
    return past_open_start(past, false, error);
}

static bool step_to(Past *past, uint64_t frame, Error *error)
{
    while (past->simulation->frame < frame) {
        if (!past->heartbeat(past->context, error))
            return false;
        simulation_step(past->simulation);
    }
    return true;
}

static bool play_command(Past *past, const RunCommand *row, Arena *arena, Error *error)
{
    const PbCommand *command =
        PB_UNPACK(arena, command, row->request.data, row->request.size, error);
    if (!command)
        return error_prefix(error, "the command log is damaged");
    if (!step_to(past, row->frame, error))
        return false;
    past->commands++;
    if (simulation_redo(past->simulation, command, error))
        return true;
    /* In another build, an agent may have left before the order that it was given. */
    past->refused++;
    return !past->is_exact ||
           error_prefix(error, "the replay refused the command of frame %" PRIu64, row->frame);
}

bool past_play(Past *past, uint64_t last_command_frame, uint64_t frame, Error *error)
{
    for (size_t played = COMMANDS_AT_ONCE; played == COMMANDS_AT_ONCE;) {
        Arena arena = {0};
        RunCommandList page = {0};
        Range range = {past->commands, COMMANDS_AT_ONCE};
        bool ok = archive_commands(past->archive, past->run.id, range, &arena, &page, error);
        for (played = 0;
             ok && played < page.count && page.items[played].frame <= last_command_frame; played++)
            ok = play_command(past, &page.items[played], &arena, error);
        arena_free(&arena);
        if (!ok)
            return false;
    }
    return step_to(past, frame, error);
}

bool past_copy_log(const Past *past, Error *error)
{
    bool ok = true;
    for (uint64_t first = 0; ok && first < past->commands; first += COMMANDS_AT_ONCE) {
        uint64_t left = past->commands - first;
        Range range = {first, left < COMMANDS_AT_ONCE ? left : COMMANDS_AT_ONCE};
        Arena arena = {0};
        RunCommandList page = {0};
        ok = archive_commands(past->archive, past->run.id, range, &arena, &page, error);
        for (size_t i = 0; ok && i < page.count; i++)
            recording_command(past->simulation->recording, page.items[i]);
        ok = ok && recording_sync(past->simulation->recording, error);
        arena_free(&arena);
    }
    return ok;
}
