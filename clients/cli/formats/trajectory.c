#include "cli/formats/trajectory.h"

#include <sys/stat.h>
#include <unistd.h>

#include "cli/formats/csv.h"
#include "cli/formats/present.h"
#include "cli/pictures/plot.h"
#include "cli/report.h"

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool outputs_are_distinct(const Options *options)
{
    const char *input = options->arguments.count ? options->arguments.items[0] : NULL;
    const char *paths[] = {options->csv, options->rec, options->plot,        options->pedpy,
                           options->gif, input,        archive_path(options)};
    const size_t inputs = 2;
    int on_stdout = options->json;
    for (size_t output = 0; output < COUNT_OF(paths) - inputs; output++) {
        on_stdout += output_is_stdout(paths[output]);
        for (size_t other = output + 1; other < COUNT_OF(paths); other++)
            if (is_same_file(paths[output], paths[other]))
                return fail("cannot write %s: this command already uses that file", paths[output]);
    }
    return on_stdout <= 1 ||
           fail("only one of --json and the output files can go to standard output");
}

bool trajectory_open(Trajectory *trajectory, const Options *options, double precision)
{
    *trajectory = (Trajectory){.precision = precision};
    if (options->plot)
        plot_init_tracks(&trajectory->tracks);
    return (!options->plot || plot_check_name(options->plot)) &&
           output_open(&trajectory->csv, options->csv) &&
           output_open(&trajectory->rec, options->rec) &&
           output_open(&trajectory->plot, options->plot) && outputs_are_distinct(options) &&
           (!options->rec || rec_open(&trajectory->recording));
}

bool trajectory_close(Trajectory *trajectory)
{
    rec_close(&trajectory->recording);
    tracks_free(&trajectory->tracks);
    scene_free(&trajectory->scene);
    bool csv = output_close(&trajectory->csv), rec = output_close(&trajectory->rec);
    return output_close(&trajectory->plot) && csv && rec;
}

static bool needs_scene(const Trajectory *trajectory)
{
    return trajectory->rec.path || trajectory->plot.path;
}

bool trajectory_is_wanted(const Trajectory *trajectory)
{
    return trajectory->csv.path || needs_scene(trajectory);
}

bool trajectory_takes_stdout(const Trajectory *trajectory)
{
    return output_is_stdout(trajectory->csv.path) || output_is_stdout(trajectory->rec.path) ||
           output_is_stdout(trajectory->plot.path);
}

bool trajectory_takes_terminal(const Trajectory *trajectory)
{
    return trajectory_takes_stdout(trajectory) && isatty(STDOUT_FILENO);
}

bool trajectory_begin(Trajectory *trajectory)
{
    return !trajectory->csv.path || csv_write_header(&trajectory->csv);
}

bool trajectory_read_scene(Trajectory *trajectory, Daemon *daemon, Subject subject,
                           const char *title)
{
    trajectory->scene.name = format_text("%s", title);
    return !needs_scene(trajectory) || subject_read_scene(daemon, subject, &trajectory->scene);
}

static void trace(Trajectory *trajectory, const ThrongFrame *frame)
{
    /* Stored runs leave out the frames in which nobody was steered. */
    bool skipped = frame->number != trajectory->next_frame;
    const uint32_t *returning = skipped ? frame->ids : frame->entered;
    for (size_t i = 0; i < (skipped ? frame->count : frame->entered_count); i++)
        tracks_break(&trajectory->tracks, returning[i]);
    for (size_t i = 0; i < frame->count; i++)
        tracks_add(&trajectory->tracks, frame->ids[i], frame->positions[i], frame->radii[i]);
    trajectory->next_frame = frame->number + 1;
}

bool trajectory_add(Trajectory *trajectory, const ThrongFrame *frame)
{
    if (trajectory->plot.path)
        trace(trajectory, frame);
    return (!trajectory->rec.path || rec_add_frame(&trajectory->recording, frame)) &&
           (!trajectory->csv.path ||
            csv_write_frame(&trajectory->csv, frame, trajectory->precision));
}

static bool finish_rec(Trajectory *trajectory, float frame_seconds, const ThrongResults *results)
{
    bool all_arrived = results && results->arrived == results->agents;
    return (!all_arrived || rec_add_empty_frame(&trajectory->recording)) &&
           rec_write(&trajectory->recording, &trajectory->rec, &trajectory->scene, frame_seconds) &&
           output_flush(&trajectory->rec);
}

static bool finish_plot(Trajectory *trajectory, float frame_seconds, const ThrongResults *results)
{
    char *caption = results ? results_headline(results, frame_seconds) : format_text("unfinished");
    bool ok = plot_write(&trajectory->plot, &trajectory->scene, &trajectory->tracks, caption);
    free(caption);
    return ok && output_flush(&trajectory->plot);
}

bool trajectory_finish(Trajectory *trajectory, float frame_seconds, const ThrongResults *results)
{
    return output_flush(&trajectory->csv) &&
           (!trajectory->rec.path || finish_rec(trajectory, frame_seconds, results)) &&
           (!trajectory->plot.path || finish_plot(trajectory, frame_seconds, results));
}
