/* throng plot: passes a stored run's frames to one kind of plot, and writes the picture. */
#include "cli/commands/export.h"
#include "cli/pictures/measured_plots.h"

typedef struct PlotKind {
    const char *name;
    MeasuredPlot *plot;
} PlotKind;

static const PlotKind KINDS[] = {
    {"density", plot_density}, {"flow", plot_flow}, {"speed", plot_speed}};

typedef struct PlotOptions {
    const char *kind;
    PointList line; /* two ends for each --line */
    double cell;
    OutputOptions output;
    FrameOptions frames;
} PlotOptions;

static bool read_line(const Flag *flag, const char *text, void *field)
{
    PointList *ends = field;
    double at[4];
    if (!parse_numbers(text, at, 4))
        return fail("%s: \"%s\" is not two ends X0,Y0,X1,Y1", flag->name, text);
    APPEND(ends, ((ThrongVec2){at[0], at[1]}));
    APPEND(ends, ((ThrongVec2){at[2], at[3]}));
    return true;
}

static const Flag FLAGS[] = {
    {"--kind", "paths|density|flow|speed", "what to draw (paths; flow with --line)",
     FIELD(PlotOptions, kind)},
    {"--line", "X0,Y0,X1,Y1", "count those who cross this", FIELD(PlotOptions, line),
     .read = read_line},
    {"--view", GROUP(OUTPUT_FLAGS, PlotOptions, output)},
    {"--cell", "METRES", "the side of the cells that are measured", FIELD(PlotOptions, cell)},
    {"--start --end --proxy", GROUP(FRAME_FLAGS, PlotOptions, frames)},
    {"--json", COMMON},
    {0},
};

static bool make_plot(const PlotKind *kind, RunReader *reader, const PlotOptions *options,
                      Output *output, bool as_json)
{
    PlotInput input = {
        .reader = reader,
        .view = {run_reader_view(reader, options->output.view), options->output.view.given},
        .line = options->line,
        .cell = options->cell,
    };
    WorldOrRun source = {.run = reader->info->run};
    json_t *figures =
        as_json ? json_pack("{soss}", "run_id", json_run_id(source.run), "kind", kind->name) : NULL;
    bool ok = scene_read(reader->daemon, source, reader->info->scenario, &input.scene) &&
              kind->plot(&input, output, figures) && (!as_json || json_print(json_incref(figures)));
    json_decref(figures);
    scene_free(&input.scene);
    return ok;
}

/* `plot` is null for paths. */
static bool check_flags(MeasuredPlot *plot, const PlotOptions *options, bool as_json)
{
    OptionalBox view = options->output.view;
    if (options->line.count > 0 && plot != plot_flow)
        return fail("--line is for --kind flow");
    if (options->cell && plot != plot_density && plot != plot_speed)
        return fail("--cell is for --kind density or speed");
    if (!plot && (as_json || view.given))
        return fail("--json and --view are for --kind density, flow or speed");
    return !view.given || (view.box.min.x < view.box.max.x && view.box.min.y < view.box.max.y) ||
           fail("--view: the box has no area");
}

static bool command_plot(Daemon *daemon, const CommandLine *line)
{
    const PlotOptions *options = line->options;
    const char *name = options->kind ? options->kind : options->line.count ? "flow" : "paths";
    const PlotKind *kind = NULL;
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (strcmp(KINDS[i].name, name) == 0)
            kind = &KINDS[i];
    OutputOptions files = {.plot = argument(line, 1)};
    if (!check_flags(kind ? kind->plot : NULL, options, line->json) ||
        !picture_check_name(files.plot))
        return false;
    if (!kind)
        return export_run(daemon, line, &(ExportOptions){files, .frames = options->frames});

    RunReader reader;
    Output output = {0};
    bool ok = run_reader_open(&reader, daemon, argument(line, 0), options->frames) &&
              output_open(&output, files.plot) && outputs_are_distinct(&files, line) &&
              make_plot(kind, &reader, options, &output, line->json);
    run_reader_close(&reader);
    return output_close(&output) && ok;
}

DEFINE_COMMAND(plot, "RUN FILE",
               "Draw a stored run's paths, density, flow, or speed against density",
               NEED_STORED_RUNS, OPTIONS(PlotOptions, FLAGS),
               .notes = "FILE ends in .png or .svg. --json prints the figures that are drawn.\n\n"
                        "  throng plot 1 heat.png --kind density --start 10\n"
                        "  throng plot 1 door.png --line 0,-2,0,2");
