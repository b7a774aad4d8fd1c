/* throng inspect: fetches the sketch of why an agent moves as it does, and prints or draws it. */
#include <inttypes.h>

#include "cli/batch_world.h"
#include "cli/formats/describe.h"
#include "cli/pictures/sketch.h"

typedef struct InspectOptions {
    OptionalCount agent;
    const char *plot;
    WorldOptions world;
} InspectOptions;

static const Flag FLAGS[] = {
    {"--agent", "ID", "the agent to explain (0)", FIELD(InspectOptions, agent), .most = UINT32_MAX},
    {"--frame", "N", "run the scenario to this frame first (0)",
     FIELD(InspectOptions, world.frames)},
    {"--world", COMMON},
    {"--plot", "FILE", "draw its reasons, as .png or .svg", FIELD(InspectOptions, plot)},
    {"--json", COMMON},
    {"--steering --model --set --guard", GROUP(WORLD_FLAGS, InspectOptions, world)},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, InspectOptions, world)},
    {"--threads", COMMON},
    {0},
};

static const char *const SHAPES[] = {"disc", "line", "arrow", "area"};
static const char *const INKS[] = {"value", "self",  "other",  "threat",
                                   "wall",  "route", "choice", "guide"};

static json_t *mark_json(const WireMark *mark)
{
    json_t *object = json_object();
    json_put(object, "shape", json_text(NAME_IN(SHAPES, mark->shape)));
    json_put(object, "ink", json_text(NAME_IN(INKS, mark->ink)));
    json_put(object, "points", json_points(mark->points, mark->n_points));
    json_put(object, "radius", json_number(mark->radius));
    json_put(object, "value", json_number(mark->value));
    json_put(object, "label", json_text(mark->label));
    return object;
}

static json_t *layer_json(const WireLayer *layer)
{
    json_t *marks = json_array(), *bars = json_array();
    for (size_t i = 0; i < layer->n_marks; i++)
        json_array_append_new(marks, mark_json(layer->marks[i]));
    for (size_t i = 0; i < layer->n_bars; i++) {
        const Throng__V1__Bar *bar = layer->bars[i];
        json_array_append_new(bars, json_pack("{sososb}", "label", json_text(bar->label), "value",
                                              json_number(bar->value), "chosen", bar->chosen));
    }
    return json_pack("{sosososososo}", "name", json_text(layer->name), "caption",
                     json_text(layer->caption), "low", json_number(layer->low), "high",
                     json_number(layer->high), "marks", marks, "bars", bars);
}

static json_t *sketch_json(const WireSketch *sketch)
{
    json_t *notes = json_object(), *layers = json_array();
    for (size_t i = 0; i < sketch->n_notes; i++)
        json_put(notes, sketch->notes[i]->name, json_text(sketch->notes[i]->text));
    for (size_t i = 0; i < sketch->n_layers; i++)
        json_array_append_new(layers, layer_json(sketch->layers[i]));
    return json_pack("{sIsIsoso}", "frame", (json_int_t)sketch->frame, "agent",
                     (json_int_t)sketch->agent, "notes", notes, "layers", layers);
}

static void print_notes(const WireSketch *sketch, const char *title, FILE *file)
{
    print_line(file, "%s: agent %u at frame %" PRIu64, title, sketch->agent, sketch->frame);
    for (size_t i = 0; i < sketch->n_notes; i++)
        print_line(file, "  %-14s %s", sketch->notes[i]->name, sketch->notes[i]->text);
}

static bool inspect(Daemon *daemon, const CommandLine *line, const char *world, const char *title,
                    Output *plot)
{
    const InspectOptions *options = line->options;
    Throng__V1__Inspect request = THRONG__V1__INSPECT__INIT;
    request.world = wire_text(world);
    request.agent = options->agent.value;
    SceneInfo scene = {0};
    bool ok = !plot->path || scene_read(daemon, (WorldOrRun){.world = world}, title, &scene);
    const WireReply *reply = ok ? DAEMON_CALL(daemon, INSPECT, inspect, &request, SKETCH) : NULL;
    ok = reply && (!plot->path || sketch_write(plot, &scene, reply->sketch));
    scene_free(&scene);
    if (ok && line->json)
        return json_print(sketch_json(reply->sketch));
    if (ok)
        print_notes(reply->sketch, title, is_standard_stream(plot->path) ? stderr : stdout);
    return ok;
}

static bool inspect_scenario(Daemon *daemon, const CommandLine *line, WorldOptions world,
                             Output *plot)
{
    world.frames.given = true; /* so that without --frame the world stops at frame 0 */
    BatchWorld batch = {.daemon = daemon, .progress = progress_start(true)};
    bool ok = batch_world_run(&batch, &world, argument(line, 0)) &&
              inspect(daemon, line, batch.name, batch.scenario, plot);
    batch_world_close(&batch);
    return ok;
}

static bool defines_a_world(const WorldOptions *world)
{
    return world->frames.given || world->steering || world->model || world->settings.count ||
           world->guard || world->seed.given || world->map || world->cell > 0 ||
           world->turn.given || world->mirror;
}

static bool command_inspect(Daemon *daemon, const CommandLine *line)
{
    const InspectOptions *options = line->options;
    if ((line->arguments.count > 0) == (line->world != NULL))
        return fail("inspect takes either a SCENARIO or a --world; see `throng inspect --help`");
    if (line->world && defines_a_world(&options->world))
        return fail("--world shows a world as it is now; --frame, --steering and the like are for "
                    "a SCENARIO");
    if (line->json && is_standard_stream(options->plot))
        return fail("--json and --plot cannot both go to standard output");
    Output plot = {0};
    bool ok = picture_check_name(options->plot) && output_open(&plot, options->plot) &&
              (line->world ? inspect(daemon, line, line->world, line->world, &plot)
                           : inspect_scenario(daemon, line, options->world, &plot));
    return output_close(&plot) && ok;
}

DEFINE_COMMAND(
    inspect, "[SCENARIO]", "Show why an agent moves as it does", NEED_TO_COMPUTE,
    OPTIONS(InspectOptions, FLAGS),
    .notes = "It draws a fields agent's fields, and a hybrid agent's path, threats and feelers.\n"
             "Looking changes nothing in a world.\n\n"
             "  throng inspect crossing-1 --steering fields --frame 60 --plot why.png\n"
             "  throng inspect --world plaza --agent 12 --plot why.svg");
