/* throng export: writes a stored run's frames to files. */
#include "cli/commands/export.h"

#include <unistd.h>

#include "cli/pictures/animation.h"

static const Flag FLAGS[] = {
    {"--csv --rec --pedpy --gif --plot", GROUP(OUTPUT_FLAGS, ExportOptions, output)},
    {"--start --end --proxy", GROUP(FRAME_FLAGS, ExportOptions, frames)},
    {"--view", GROUP(OUTPUT_FLAGS, ExportOptions, output)},
    {"--speed", "FACTOR", "of the animation (1, or so as to last 30 s)",
     FIELD(ExportOptions, speed)},
    {0},
};

static bool copy_frames(RunReader *reader, Trajectory *trajectory, Animation *animation)
{
    run_reader_begin(reader, !trajectory_takes_stdout(trajectory) || !isatty(STDOUT_FILENO));
    bool ok = trajectory_begin(trajectory, reader->frame_seconds);
    for (const ThrongFrame *frame; ok && (frame = run_reader_next(reader));)
        ok = trajectory_add(trajectory, frame) && (!animation || animation_add(animation, frame));
    return ok && !reader->failed;
}

static bool finish(const RunReader *reader, Trajectory *trajectory)
{
    const Throng__V1__RunInfo *info = reader->info;
    ThrongResults results = info->results ? wire_results(info->results) : (ThrongResults){0};
    bool ends = info->results && reader->last_frame == info->frames;
    return trajectory_finish(trajectory, info->frame_seconds, ends ? &results : NULL);
}

bool export_run(Daemon *daemon, const CommandLine *line, const ExportOptions *options)
{
    RunReader reader;
    Trajectory trajectory = {0};
    Animation *animation = NULL;
    bool ok = run_reader_open(&reader, daemon, argument(line, 0), options->frames) &&
              trajectory_open(&trajectory, &options->output, line, ARCHIVE_PRECISION) &&
              trajectory_read_scene(&trajectory, daemon, (WorldOrRun){.run = reader.info->run},
                                    reader.info->scenario);
    if (ok && options->output.gif) {
        ThrongBox view = run_reader_view(&reader, options->output.view);
        animation =
            animation_open(&trajectory.gif, &reader, &trajectory.scene, view, options->speed);
        ok = animation != NULL;
    }
    ok = ok && copy_frames(&reader, &trajectory, animation) && finish(&reader, &trajectory);
    ok &= animation_close(animation);
    run_reader_close(&reader);
    return trajectory_close(&trajectory) && ok;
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
