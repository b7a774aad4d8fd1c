/* throng export: writes a stored run's frames to files. */
#include "cli/commands/export.h"

#include <unistd.h>

#include "cli/formats/csv.h"
#include "cli/pictures/animation.h"

static const Flag FLAGS[] = {
    {"--csv --rec --pedpy --gif --plot", GROUP(OUTPUT_FLAGS, ExportOptions, output)},
    {"--start --end --proxy", GROUP(FRAME_FLAGS, ExportOptions, frames)},
    {"--view", GROUP(OUTPUT_FLAGS, ExportOptions, output)},
    {"--speed", "FACTOR", "of the animation (1, or so as to last 30 s)",
     FIELD(ExportOptions, speed)},
    {0},
};

typedef struct Export {
    RunReader reader;
    Trajectory trajectory;
    Output pedpy, gif;
    Animation *animation;
} Export;

static bool begin(Export *export, const ExportOptions *options)
{
    const OutputOptions *files = &options->output;
    RunReader *reader = &export->reader;
    WorldOrRun source = {.run = reader->info->run};
    SceneInfo *scene = &export->trajectory.scene;
    bool has_scene = files->rec || files->plot;
    if (!trajectory_read_scene(&export->trajectory, reader->daemon, source,
                               reader->info->scenario) ||
        (files->gif && !has_scene && !scene_read_obstacles(reader->daemon, source, scene)))
        return false;
    if (files->gif) {
        ThrongBox view = run_reader_view(reader, files->view);
        export->animation = animation_open(&export->gif, reader, scene, view, options->speed);
        if (!export->animation)
            return false;
    }
    bool takes_stdout = trajectory_takes_stdout(&export->trajectory) ||
                        is_standard_stream(files->pedpy) || is_standard_stream(files->gif);
    run_reader_begin(reader, !takes_stdout || !isatty(STDOUT_FILENO));
    return trajectory_begin(&export->trajectory) &&
           (!files->pedpy || pedpy_write_header(&export->pedpy, reader->frame_seconds));
}

static bool copy_frames(Export *export)
{
    for (const ThrongFrame *frame; (frame = run_reader_next(&export->reader));)
        if (!trajectory_add(&export->trajectory, frame) ||
            (export->pedpy.path && !pedpy_write_frame(&export->pedpy, frame)) ||
            (export->animation && !animation_add(export->animation, frame)))
            return false;
    return !export->reader.failed;
}

static bool finish(Export *export)
{
    const Throng__V1__RunInfo *info = export->reader.info;
    ThrongResults results = info->results ? wire_results(info->results) : (ThrongResults){0};
    bool ends = info->results && export->reader.last_frame == info->frames;
    return trajectory_finish(&export->trajectory, info->frame_seconds, ends ? &results : NULL);
}

bool export_run(Daemon *daemon, const CommandLine *line, const ExportOptions *options)
{
    const OutputOptions *files = &options->output;
    Export export = {0};
    bool ok = run_reader_open(&export.reader, daemon, argument(line, 0), options->frames) &&
              output_open(&export.pedpy, files->pedpy) && output_open(&export.gif, files->gif) &&
              trajectory_open(&export.trajectory, files, line, ARCHIVE_PRECISION) &&
              begin(&export, options) && copy_frames(&export) && finish(&export);
    ok &= animation_close(export.animation);
    run_reader_close(&export.reader);
    ok &= output_close(&export.gif);
    ok &= output_close(&export.pedpy);
    return trajectory_close(&export.trajectory) && ok;
}

static bool command_export(Daemon *daemon, const CommandLine *line)
{
    const ExportOptions *options = line->options;
    const OutputOptions *files = &options->output;
    if (!files->csv && !files->rec && !files->plot && !files->pedpy && !files->gif)
        return fail("export needs --csv, --rec, --pedpy, --gif or --plot");
    if ((files->view.given || options->speed) && !files->gif)
        return fail("--view and --speed are for --gif");
    return export_run(daemon, line, options);
}

DEFINE_COMMAND(export, "RUN", "Write or draw the trajectories of a stored run", NEED_STORED_RUNS,
               OPTIONS(ExportOptions, FLAGS),
               .notes = "RUN is a number from `throng runs`. Positions are stored to 1 mm.");
