#include "cli/batch_world.h"

#include <inttypes.h>

#include "cli/interrupt.h"
#include "cli/world_input.h"

static bool start(BatchWorld *batch, const WorldOptions *options, const char *scenario)
{
    Daemon *daemon = batch->daemon;
    batch->frame_limit = options->frames.given ? options->frames.value : DEFAULT_FRAME_LIMIT;
    WorldInput input;
    bool ok = world_input_read(&input, daemon, options, scenario);
    input.def.mode = THRONG_MODE_BATCH;
    input.def.paused = true;
    input.def.transient = true;
    input.def.frame_limit = batch->frame_limit;
    input.def.archived = batch->archived;
    input.def.scored = batch->scored;
    /* A private daemon was given --threads when it started. */
    input.def.threads = daemon->process ? 0 : daemon->options->threads.value;
    const ThrongWorld *world = ok ? world_input_create(&input) : NULL;
    world_input_free(&input);
    if (!world)
        return false;
    batch->name = format_text("%s", world->name);
    batch->scenario = format_text("%s", world->scenario);
    batch->steering = format_text("%s", world->steering);
    batch->run = world->run;
    batch->seed = world->seed;
    batch->frame_seconds = world->frame_seconds;
    batch->detail = world->detail;
    batch->unfinished = world->busy > 0;
    return true;
}

static bool subscribe(BatchWorld *batch)
{
    if (!batch->trajectory || (!trajectory_is_wanted(batch->trajectory) && !batch->view))
        return true;
    if (batch->detail == THRONG_DETAIL_PROXY && !batch->view)
        warning("with --detail proxy only the agents in a --view have positions to write");

    ThrongViewDef view = throng_view_def();
    view.box = batch->view;
    view.precision = THRONG_EXACT;
    view.headings = batch->trajectory->rec.path;
    return CLIENT_CALL(batch->daemon, throng_subscribe, batch->name, &view) &&
           trajectory_begin(batch->trajectory, batch->frame_seconds);
}

static void show_progress(BatchWorld *batch, const ThrongWorld *world)
{
    uint32_t done = world->agents - world->busy;
    double by_agents = world->agents ? (double)done / world->agents : 0;
    double by_frames = (double)world->frame / batch->frame_limit;
    progress_update(&batch->progress, by_agents > by_frames ? by_agents : by_frames,
                    "%s: %u of %u agents done, frame %" PRIu64, batch->scenario, done,
                    world->agents, world->frame);
}

static bool handle_message(BatchWorld *batch, const ThrongMessage *message)
{
    switch (message->kind) {
    case THRONG_MESSAGE_FRAME:
        return trajectory_add(batch->trajectory, message->frame);
    case THRONG_MESSAGE_PROGRESS:
        show_progress(batch, message->world);
        return true;
    case THRONG_MESSAGE_WORLD_ENDED:
        batch->unfinished = message->world->busy > 0;
        return !message->error || fail("the run is not stored: %s", message->error->message);
    default:
        return true;
    }
}

/* Returns the kind of the message that it handled, or -1 after a failure. */
static int poll_once(BatchWorld *batch, int timeout_ms)
{
    const ThrongMessage *message = CLIENT_CALL(batch->daemon, throng_poll, timeout_ms);
    return message && handle_message(batch, message) ? (int)message->kind : -1;
}

/* Pauses the world, and handles the frames that it has sent. */
static bool stop_early(BatchWorld *batch)
{
    throng_pause_world(batch->daemon->client, batch->name, NULL); /* fails if it has just ended */
    int kind;
    while ((kind = poll_once(batch, 0)) > THRONG_MESSAGE_NONE)
        continue;
    return kind == THRONG_MESSAGE_NONE;
}

static bool run_to_end(BatchWorld *batch)
{
    if (batch->frame_limit == 0)
        return stop_early(batch);
    if (!CLIENT_CALL(batch->daemon, throng_resume_world, batch->name))
        return false;
    while (!interrupt_pending()) {
        int kind = poll_once(batch, INTERRUPT_CHECK_MS);
        if (kind < 0 || kind == THRONG_MESSAGE_WORLD_ENDED)
            return kind >= 0;
    }
    return stop_early(batch);
}

bool batch_world_run(BatchWorld *batch, const WorldOptions *options, const char *scenario)
{
    if (!start(batch, options, scenario) || !subscribe(batch))
        return false;
    interrupt_defer();
    bool ok = run_to_end(batch);
    progress_erase();
    return ok;
}

void batch_world_close(BatchWorld *batch)
{
    /* If this fails, the daemon closes the transient world when the connection ends. */
    if (batch->name)
        throng_close_world(batch->daemon->client, batch->name, NULL);
    free(batch->name);
    free(batch->scenario);
    free(batch->steering);
}
