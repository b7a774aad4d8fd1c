/* throng inspect */
#include <inttypes.h>

#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/pictures/figure.h"
#include "cli/report.h"
#include "cli/subject.h"

static const char *const SHAPES[] = {"disc", "line", "arrow", "area"};
static const char *const INKS[] = {"value", "self",  "other",  "threat",
                                   "wall",  "route", "choice", "guide"};

static json_t *mark_json(const Mark *mark)
{
    json_t *object = json_object(), *points = json_array();
    json_put(object, "shape", json_text(name_in(SHAPES, COUNT_OF(SHAPES), mark->shape)));
    json_put(object, "ink", json_text(name_in(INKS, COUNT_OF(INKS), mark->ink)));
    for (size_t i = 0; i + 1 < mark->n_points; i += 2)
        json_array_append_new(points, json_pack("[oo]", json_figure(mark->points[i]),
                                                json_figure(mark->points[i + 1])));
    json_put(object, "points", points);
    json_put(object, "radius", json_figure(mark->radius));
    json_put(object, "value", json_figure(mark->value));
    json_put(object, "label", json_text(mark->label));
    return object;
}

static json_t *layer_json(const Layer *layer)
{
    json_t *marks = json_array(), *bars = json_array();
    for (size_t i = 0; i < layer->n_marks; i++)
        json_array_append_new(marks, mark_json(layer->marks[i]));
    for (size_t i = 0; i < layer->n_bars; i++) {
        const Throng__V1__Bar *bar = layer->bars[i];
        json_array_append_new(bars, json_pack("{sososb}", "label", json_text(bar->label), "value",
                                              json_figure(bar->value), "chosen", bar->chosen));
    }
    return json_pack("{sosososososo}", "name", json_text(layer->name), "caption",
                     json_text(layer->caption), "low", json_figure(layer->low), "high",
                     json_figure(layer->high), "marks", marks, "bars", bars);
}

static json_t *sketch_json(const Sketch *sketch)
{
    json_t *notes = json_object(), *layers = json_array();
    for (size_t i = 0; i < sketch->n_notes; i++)
        json_put(notes, sketch->notes[i]->name, json_text(sketch->notes[i]->text));
    for (size_t i = 0; i < sketch->n_layers; i++)
        json_array_append_new(layers, layer_json(sketch->layers[i]));
    return json_pack("{sIsIsoso}", "frame", (json_int_t)sketch->frame, "agent",
                     (json_int_t)sketch->agent, "notes", notes, "layers", layers);
}

static void print_notes(const Sketch *sketch, const char *title, FILE *file)
{
    put_plain(title, file);
    fprintf(file, ": agent %u at frame %" PRIu64 "\n", sketch->agent, sketch->frame);
    for (size_t i = 0; i < sketch->n_notes; i++) {
        char *line = format_text("  %-14s %s", sketch->notes[i]->name, sketch->notes[i]->text);
        put_plain(line, file);
        fputc('\n', file);
        free(line);
    }
}

static bool inspect(Daemon *daemon, const Options *options, const char *world, const char *title,
                    Output *plot)
{
    Throng__V1__Inspect request = THRONG__V1__INSPECT__INIT;
    request.world = wire_text(world);
    request.agent = options->agent.value;
    Scene scene = {.name = format_text("%s", title)};
    bool ok = !options->plot || subject_read_obstacles(daemon, (Subject){.world = world}, &scene);
    const Throng__V1__Reply *reply =
        ok ? DAEMON_CALL(daemon, WIRE_REQUEST(INSPECT, inspect, &request), SKETCH) : NULL;
    ok = reply && (!options->plot || figure_write(plot, &scene, reply->sketch));
    scene_free(&scene);
    if (ok && options->json)
        return json_print(sketch_json(reply->sketch));
    if (ok)
        print_notes(reply->sketch, title,
                    options->plot && output_is_stdout(options->plot) ? stderr : stdout);
    return ok;
}

static bool inspect_scenario(Daemon *daemon, const Options *options, Output *plot)
{
    Options run = *options;
    run.frames.given = true;
    run.no_archive = true;
    Batch batch = {.daemon = daemon, .progress = progress_start(true)};
    bool ok = batch_run(&batch, &run, options->arguments.items[0]) &&
              inspect(daemon, options, batch.world, batch.scenario, plot);
    batch_close(&batch);
    return ok;
}

static bool check_flags(const Options *options)
{
    bool describes_a_run = options->frames.given || options->steering || options->model ||
                           options->settings.count || options->guard || options->seed.given ||
                           options->map || options->cell > 0 || options->turn.given ||
                           options->mirror;
    if ((options->arguments.count > 0) == (options->world != NULL))
        return fail("inspect takes either a SCENARIO or a --world; see `throng inspect --help`");
    if (options->world && describes_a_run)
        return fail("--world shows a world as it is now; --frame, --steering and the like are for "
                    "a SCENARIO");
    if (options->json && options->plot && output_is_stdout(options->plot))
        return fail("--json and --plot cannot both go to standard output");
    return !options->plot || plot_check_name(options->plot);
}

bool command_inspect(Daemon *daemon, const Options *options)
{
    Output plot = {0};
    bool ok = check_flags(options) && output_open(&plot, options->plot) &&
              (options->world ? inspect(daemon, options, options->world, options->world, &plot)
                              : inspect_scenario(daemon, options, &plot));
    return output_close(&plot) && ok;
}
