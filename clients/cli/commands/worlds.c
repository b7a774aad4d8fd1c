/* throng create, worlds, pause, resume, step and close */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/daemon.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/input.h"
#include "cli/report.h"

/* Takes the result of a call. */
static bool print_world(const Daemon *daemon, const Options *options, const ThrongWorld *world)
{
    if (!daemon_check(daemon, world))
        return false;
    if (options->json)
        return json_print(world_json(world));
    put_plain(world->name, stdout);
    printf(": %s at frame %" PRIu64 ", %u agent%s", name_of_state(world->state), world->frame,
           world->present, plural(world->present));
    if (world->run)
        printf(", run %" PRIu64, world->run);
    putchar('\n');
    return true;
}

bool command_create(Daemon *daemon, const Options *options)
{
    WorldInput input;
    bool ok = world_input_read(&input, daemon, options, options->arguments.items[1]);
    if (ok) {
        input.def.name = options->arguments.items[0];
        input.def.mode = options->lockstep ? THRONG_MODE_LOCKSTEP : THRONG_MODE_REAL_TIME;
        input.def.paused = options->paused;
        input.def.threads = options->threads.value;
        if (!options->detail)
            input.def.detail = THRONG_DETAIL_PROXY;
        const ThrongWorld *world = world_input_create(&input);
        ok = world && print_world(daemon, options, world);
    }
    if (ok && daemon->process)
        warning("the world ends now, with its private daemon; to keep one, start throngd and use "
                "--server");
    world_input_free(&input);
    return ok;
}

bool command_fork(Daemon *daemon, const Options *options)
{
    Throng__V1__ForkRun request = THRONG__V1__FORK_RUN__INIT;
    if (!parse_count("RUN", options->arguments.items[0], 1, INT64_MAX, &request.run))
        return false;
    request.world = (char *)options->arguments.items[1];
    request.frame = options->frame.value;
    request.at_end = !options->frame.given;
    request.mode =
        options->lockstep ? THRONG__V1__MODE__MODE_LOCKSTEP : THRONG__V1__MODE__MODE_REAL_TIME;
    request.paused = options->paused;
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(FORK_RUN, fork_run, &request), WORLD);
    if (!reply)
        return false;
    for (size_t i = 0; i < reply->world->n_warnings; i++)
        warning("%s", reply->world->warnings[i]);
    ThrongWorld world = wire_world(reply->world);
    return print_world(daemon, options, &world);
}

static void print_worlds(const Throng__V1__WorldList *list)
{
    Table table =
        table_new("lllllrrrr", "WORLD\tSCENARIO\tMODE\tDETAIL\tSTATE\tFRAME\tAGENTS\tSTEERED\tRUN");
    for (size_t i = 0; i < list->n_worlds; i++) {
        ThrongWorld world = wire_world(list->worlds[i]);
        table_cell(&table, "%s", world.name);
        table_cell(&table, "%s", world.scenario);
        table_cell(&table, "%s", name_of_mode(world.mode));
        table_cell(&table, "%s", name_of_detail(world.detail));
        table_cell(&table, "%s", name_of_state(world.state));
        table_cell(&table, "%" PRIu64, world.frame);
        table_cell(&table, "%u", world.present);
        table_cell(&table, "%u", world.steered);
        table_cell(&table, world.run ? "%" PRIu64 : "-", world.run);
    }
    table_print(&table, stdout);
    table_free(&table);
}

bool command_worlds(Daemon *daemon, const Options *options)
{
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(LIST_WORLDS, list_worlds, NOTHING), WORLDS);
    if (!reply)
        return false;
    if (!options->json) {
        print_worlds(reply->worlds);
        return true;
    }
    json_t *list = json_array();
    for (size_t i = 0; i < reply->worlds->n_worlds; i++) {
        ThrongWorld world = wire_world(reply->worlds->worlds[i]);
        json_array_append_new(list, world_json(&world));
    }
    return json_print(list);
}

bool command_pause(Daemon *daemon, const Options *options)
{
    const char *name = options->arguments.items[0];
    return print_world(daemon, options, throng_pause_world(daemon->client, name, &daemon->error));
}

bool command_resume(Daemon *daemon, const Options *options)
{
    const char *name = options->arguments.items[0];
    return print_world(daemon, options, throng_resume_world(daemon->client, name, &daemon->error));
}

bool command_step(Daemon *daemon, const Options *options)
{
    const char *name = options->arguments.items[0];
    uint32_t frames = options->frames.given ? options->frames.value : 1;
    return print_world(daemon, options,
                       throng_step_world(daemon->client, name, frames, &daemon->error));
}

bool command_close(Daemon *daemon, const Options *options)
{
    const char *name = options->arguments.items[0];
    return print_world(daemon, options, throng_close_world(daemon->client, name, &daemon->error));
}
