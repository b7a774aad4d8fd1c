/* throng create, fork, worlds, pause, resume, step and close: start, list and control worlds. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/formats/describe.h"
#include "cli/formats/table.h"
#include "cli/world_input.h"

/* `world` is null after a failure. */
static bool print_world(const ThrongWorld *world, bool as_json)
{
    if (!world)
        return false;
    if (as_json)
        return json_print(world_json(world));
    put_plain(world->name, stdout);
    printf(": %s at frame %" PRIu64 ", %u agent%s", NAME_IN(STATE_NAMES, world->state),
           world->frame, world->present, plural(world->present));
    if (world->run)
        printf(", run %" PRIu64, world->run);
    putchar('\n');
    return true;
}

typedef struct PaceOptions {
    bool paused, lockstep;
} PaceOptions;

static const Flag PACE_FLAGS[] = {
    {"--paused", NULL, "wait for `throng resume` or `throng step`", FIELD(PaceOptions, paused)},
    {"--lockstep", NULL, "move only on `throng step`", FIELD(PaceOptions, lockstep)},
    {0},
};

typedef struct CreateOptions {
    PaceOptions pace;
    WorldOptions world;
} CreateOptions;

static const Flag CREATE_FLAGS[] = {
    {"--json", COMMON},
    {"--paused --lockstep", GROUP(PACE_FLAGS, CreateOptions, pace)},
    {STEERING_FLAG_NAMES, GROUP(WORLD_FLAGS, CreateOptions, world)},
    {"--detail", "full|proxy", "full steers unseen agents too (proxy)",
     FIELD(CreateOptions, world.detail)},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, CreateOptions, world)},
    {"--threads --no-archive", COMMON},
    {0},
};

static bool command_create(Daemon *daemon, const CommandLine *line)
{
    const CreateOptions *options = line->options;
    WorldInput input;
    bool ok = world_input_read(&input, daemon, &options->world, argument(line, 1));
    input.def.name = argument(line, 0);
    input.def.mode = options->pace.lockstep ? THRONG_MODE_LOCKSTEP : THRONG_MODE_REAL_TIME;
    input.def.paused = options->pace.paused;
    input.def.threads = line->daemon.threads.value;
    input.def.archived = !line->daemon.no_archive;
    if (!options->world.detail)
        input.def.detail = THRONG_DETAIL_PROXY;
    ok = ok && print_world(world_input_create(&input), line->json);
    if (ok && daemon->process)
        warning("the world ends now, with its private daemon; to keep one, start throngd and use "
                "--server");
    world_input_free(&input);
    return ok;
}

DEFINE_COMMAND(create, "WORLD SCENARIO", "Host a real-time world in a running daemon",
               NEED_HOSTED_WORLDS, OPTIONS(CreateOptions, CREATE_FLAGS),
               .notes = SCENARIO_NOTE "\n  throngd &\n"
                                      "  throng create plaza demo");

typedef struct ForkOptions {
    OptionalCount frame;
    PaceOptions pace;
} ForkOptions;

static const Flag FORK_FLAGS[] = {
    {"--json", COMMON},
    {"--frame", "N", "where it branches off (the last stored)", FIELD(ForkOptions, frame)},
    {"--paused --lockstep", GROUP(PACE_FLAGS, ForkOptions, pace)},
    {0},
};

static bool command_fork(Daemon *daemon, const CommandLine *line)
{
    const ForkOptions *options = line->options;
    Throng__V1__ForkRun request = THRONG__V1__FORK_RUN__INIT;
    if (!parse_id("RUN", argument(line, 0), &request.run))
        return false;
    request.world = wire_text(argument(line, 1));
    request.frame = options->frame.value;
    request.at_end = !options->frame.given;
    request.mode =
        options->pace.lockstep ? THRONG__V1__MODE__MODE_LOCKSTEP : THRONG__V1__MODE__MODE_REAL_TIME;
    request.paused = options->pace.paused;
    const WireReply *reply = DAEMON_CALL(daemon, FORK_RUN, fork_run, &request, WORLD);
    if (!reply)
        return false;
    for (size_t i = 0; i < reply->world->n_warnings; i++)
        warning("%s", reply->world->warnings[i]);
    ThrongWorld world = wire_world(reply->world);
    return print_world(&world, line->json);
}

DEFINE_COMMAND(fork, "RUN WORLD", "Host a world that goes on from a frame of a stored run",
               NEED_HOSTED_WORLDS, OPTIONS(ForkOptions, FORK_FLAGS),
               .notes = "  throng fork 12 what-if --frame 400 --paused");

static void add_world(PrintedList *list, ThrongWorld world)
{
    if (list->json)
        json_array_append_new(list->json, world_json(&world));
    TextTable *table = &list->table;
    table_cell(table, "%s", world.name);
    table_cell(table, "%s", world.scenario);
    table_cell(table, "%s", NAME_IN(MODE_NAMES, world.mode));
    table_cell(table, "%s", NAME_IN(DETAIL_NAMES, world.detail));
    table_cell(table, "%s", NAME_IN(STATE_NAMES, world.state));
    table_cell(table, "%" PRIu64, world.frame);
    table_cell(table, "%u", world.present);
    table_cell(table, "%u", world.steered);
    table_cell(table, world.run ? "%" PRIu64 : "-", world.run);
}

static bool command_worlds(Daemon *daemon, const CommandLine *line)
{
    const WireReply *reply = DAEMON_CALL(daemon, LIST_WORLDS, list_worlds, EMPTY_BODY, WORLDS);
    PrintedList list =
        list_new(line->json, "lllllrrrr",
                 "WORLD\tSCENARIO\tMODE\tDETAIL\tSTATE\tFRAME\tAGENTS\tSTEERED\tRUN");
    for (size_t i = 0; reply && i < reply->worlds->n_worlds; i++)
        add_world(&list, wire_world(reply->worlds->worlds[i]));
    return list_finish(&list, reply);
}

DEFINE_COMMAND(worlds, "", "List the hosted worlds", NEED_HOSTED_WORLDS);

static bool command_pause(Daemon *daemon, const CommandLine *line)
{
    return print_world(CLIENT_CALL(daemon, throng_pause_world, argument(line, 0)), line->json);
}

DEFINE_COMMAND(pause, "WORLD", "Hold a world still", NEED_HOSTED_WORLDS);

static bool command_resume(Daemon *daemon, const CommandLine *line)
{
    return print_world(CLIENT_CALL(daemon, throng_resume_world, argument(line, 0)), line->json);
}

DEFINE_COMMAND(resume, "WORLD", "Let a paused world go on", NEED_HOSTED_WORLDS);

typedef struct StepOptions {
    OptionalCount frames;
} StepOptions;

static const Flag STEP_FLAGS[] = {
    {"--frames", "N", "take N steps (1)", FIELD(StepOptions, frames), .least = 1,
     .most = UINT32_MAX},
    {"--json", COMMON},
    {0},
};

static bool command_step(Daemon *daemon, const CommandLine *line)
{
    const StepOptions *options = line->options;
    uint32_t frames = options->frames.given ? options->frames.value : 1;
    return print_world(CLIENT_CALL(daemon, throng_step_world, argument(line, 0), frames),
                       line->json);
}

DEFINE_COMMAND(step, "WORLD", "Advance a paused or lockstep world", NEED_HOSTED_WORLDS,
               OPTIONS(StepOptions, STEP_FLAGS));

static bool command_close(Daemon *daemon, const CommandLine *line)
{
    return print_world(CLIENT_CALL(daemon, throng_close_world, argument(line, 0)), line->json);
}

DEFINE_COMMAND(close, "WORLD", "End a world, keeping its run in the archive", NEED_HOSTED_WORLDS);
