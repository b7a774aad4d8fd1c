#include "cli/formats/trajectory.h"

#include <sys/stat.h>

#include "cli/formats/csv.h"
#include "cli/formats/describe.h"
#include "cli/pictures/plot_paths.h"

const Flag OUTPUT_FLAGS[] = {
    {"--csv", "FILE", "write frame,id,x,y; - is standard output", FIELD(OutputOptions, csv)},
    {"--rec", "FILE", "write a SteerSuite recording", FIELD(OutputOptions, rec)},
    {"--plot", "FILE", "draw obstacles and paths, as .png or .svg", FIELD(OutputOptions, plot)},
    {"--pedpy", "FILE", "write PedPy's text format", FIELD(OutputOptions, pedpy)},
    {"--gif", "FILE", "write an animation", FIELD(OutputOptions, gif)},
    {"--view", "X0,Y0,X1,Y1", "look at this box only (everywhere)", FIELD(OutputOptions, view)},
    {0},
};

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool outputs_are_distinct(const OutputOptions *files, const CommandLine *line)
{
    const char *input = argument(line, 0), *archive = archive_path(&line->daemon);
    const char *paths[] = {files->csv, files->rec, files->plot, files->pedpy,
                           files->gif, input,      archive};
    const size_t inputs = 2; /* the last of the paths */
    int on_stdout = line->json;
    for (size_t output = 0; output < COUNT_OF(paths) - inputs; output++) {
        on_stdout += is_standard_stream(paths[output]);
        for (size_t other = output + 1; other < COUNT_OF(paths); other++)
            if (is_same_file(paths[output], paths[other]))
                return fail("cannot write %s: this command already uses that file", paths[output]);
    }
    return on_stdout <= 1 ||
           fail("only one of --json and the output files can go to standard output");
}

bool trajectory_open(Trajectory *trajectory, const OutputOptions *files, const CommandLine *line,
                     double precision)
{
    *trajectory = (Trajectory){.precision = precision};
    if (files->plot)
        polylines_init(&trajectory->polylines, PLOT_LINE_BUDGET, PLOT_POINT_BUDGET);
    return output_open(&trajectory->pedpy, files->pedpy) &&
           output_open(&trajectory->gif, files->gif) && picture_check_name(files->plot) &&
           output_open(&trajectory->csv, files->csv) && output_open(&trajectory->rec, files->rec) &&
           output_open(&trajectory->plot, files->plot) && outputs_are_distinct(files, line) &&
           (!files->rec || rec_open(&trajectory->recording));
}

bool trajectory_close(Trajectory *trajectory)
{
    rec_close(&trajectory->recording);
    polylines_free(&trajectory->polylines);
    scene_free(&trajectory->scene);
    bool ok = output_close(&trajectory->gif);
    ok &= output_close(&trajectory->pedpy);
    ok &= output_close(&trajectory->csv);
    ok &= output_close(&trajectory->rec);
    return output_close(&trajectory->plot) && ok;
}

bool trajectory_is_wanted(const Trajectory *trajectory)
{
    return trajectory->csv.path || trajectory->rec.path || trajectory->plot.path ||
           trajectory->pedpy.path || trajectory->gif.path;
}

bool trajectory_takes_stdout(const Trajectory *trajectory)
{
    return is_standard_stream(trajectory->csv.path) || is_standard_stream(trajectory->rec.path) ||
           is_standard_stream(trajectory->plot.path) ||
           is_standard_stream(trajectory->pedpy.path) || is_standard_stream(trajectory->gif.path);
}

bool trajectory_begin(Trajectory *trajectory, double frame_seconds)
{
    return (!trajectory->csv.path || output_print(&trajectory->csv, CSV_HEADER)) &&
           (!trajectory->pedpy.path || pedpy_write_header(&trajectory->pedpy, frame_seconds));
}

bool trajectory_read_scene(Trajectory *trajectory, Daemon *daemon, WorldOrRun source,
                           const char *title)
{
    bool has_goals = trajectory->rec.path || trajectory->plot.path;
    if (!has_goals && !trajectory->gif.path)
        return true;
    return scene_read(daemon, source, title, &trajectory->scene) &&
           (!has_goals || scene_read_goals(daemon, source, &trajectory->scene));
}

static void extend_polylines(Trajectory *trajectory, const ThrongFrame *frame)
{
    /* Stored runs leave out the frames in which nobody was steered. */
    bool skipped = frame->number != trajectory->next_frame;
    const uint32_t *returning = skipped ? frame->ids : frame->entered;
    for (size_t i = 0; i < (skipped ? frame->count : frame->entered_count); i++)
        polylines_break(&trajectory->polylines, returning[i]);
    for (size_t i = 0; i < frame->count; i++)
        polylines_add(&trajectory->polylines, frame->ids[i], frame->positions[i], frame->radii[i]);
    trajectory->next_frame = frame->number + 1;
}

bool trajectory_add(Trajectory *trajectory, const ThrongFrame *frame)
{
    if (trajectory->plot.path)
        extend_polylines(trajectory, frame);
    return (!trajectory->rec.path || rec_add_frame(&trajectory->recording, frame)) &&
           (!trajectory->csv.path ||
            csv_write_frame(&trajectory->csv, frame, trajectory->precision)) &&
           (!trajectory->pedpy.path || pedpy_write_frame(&trajectory->pedpy, frame));
}

static bool finish_rec(Trajectory *trajectory, float frame_seconds, const ThrongResults *results)
{
    /* SteerSuite ends a recording in which all have arrived with an empty frame. */
    bool all_arrived = results && results->arrived == results->agents;
    ThrongFrame empty = {.number = trajectory->recording.frame_count};
    return (!all_arrived || rec_add_frame(&trajectory->recording, &empty)) &&
           rec_write(&trajectory->recording, &trajectory->rec, &trajectory->scene, frame_seconds) &&
           output_flush(&trajectory->rec);
}

static bool finish_plot(Trajectory *trajectory, float frame_seconds, const ThrongResults *results)
{
    char *caption = results ? results_headline(results, frame_seconds) : format_text("unfinished");
    bool ok = plot_paths(&trajectory->plot, &trajectory->scene, &trajectory->polylines, caption);
    free(caption);
    return ok && output_flush(&trajectory->plot);
}

bool trajectory_finish(Trajectory *trajectory, float frame_seconds, const ThrongResults *results)
{
    return output_flush(&trajectory->csv) &&
           (!trajectory->rec.path || finish_rec(trajectory, frame_seconds, results)) &&
           (!trajectory->plot.path || finish_plot(trajectory, frame_seconds, results));
}
