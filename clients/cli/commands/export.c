/* throng export */
#include <unistd.h>

#include "cli/commands.h"
#include "cli/formats/csv.h"
#include "cli/formats/trajectory.h"
#include "cli/pictures/film.h"
#include "cli/report.h"
#include "cli/stored.h"

typedef struct Export {
    Stored stored;
    Trajectory trajectory;
    Output pedpy, gif;
    Film *film;
} Export;

static bool open_outputs(Export *export, const Options *options)
{
    return output_open(&export->pedpy, options->pedpy) && output_open(&export->gif, options->gif) &&
           trajectory_open(&export->trajectory, options, ARCHIVE_PRECISION);
}

static bool begin(Export *export, const Options *options)
{
    Stored *stored = &export->stored;
    Subject subject = {.run = stored->info->run};
    Scene *scene = &export->trajectory.scene;
    bool has_scene = options->rec || options->plot;
    if (!trajectory_read_scene(&export->trajectory, stored->daemon, subject,
                               stored->info->scenario) ||
        (options->gif && !has_scene && !subject_read_obstacles(stored->daemon, subject, scene)))
        return false;
    if (options->gif) {
        FilmDef def = {
            .scene = scene,
            .view = stored_view(stored, options),
            .frame_seconds = stored->frame_seconds,
            .frames = stored->last_frame - stored->first_frame,
            .speed = options->speed,
        };
        if (!(export->film = film_open(&export->gif, &def)))
            return false;
    }
    bool takes_stdout = trajectory_takes_stdout(&export->trajectory) ||
                        output_is_stdout(options->pedpy) || output_is_stdout(options->gif);
    stored_begin(stored, !takes_stdout || !isatty(STDOUT_FILENO));
    return trajectory_begin(&export->trajectory) &&
           (!options->pedpy || pedpy_write_header(&export->pedpy, stored->frame_seconds));
}

static bool copy_frames(Export *export)
{
    for (const ThrongFrame *frame; (frame = stored_next(&export->stored));)
        if (!trajectory_add(&export->trajectory, frame) ||
            (export->pedpy.path && !pedpy_write_frame(&export->pedpy, frame)) ||
            (export->film && !film_add(export->film, frame)))
            return false;
    return !export->stored.failed;
}

static bool finish(Export *export)
{
    const Throng__V1__RunInfo *info = export->stored.info;
    ThrongResults results = info->results ? wire_results(info->results) : (ThrongResults){0};
    bool ends = info->results && export->stored.last_frame == info->frames;
    return trajectory_finish(&export->trajectory, info->frame_seconds, ends ? &results : NULL);
}

bool command_export(Daemon *daemon, const Options *options)
{
    if (!options->csv && !options->rec && !options->plot && !options->pedpy && !options->gif)
        return fail("export needs --csv, --rec, --pedpy, --gif or --plot");
    if ((options->view.given || options->speed) && !options->gif)
        return fail("--view and --speed are for --gif");
    Export export = {0};
    bool ok = stored_open(&export.stored, daemon, options->arguments.items[0], options) &&
              open_outputs(&export, options) && begin(&export, options) && copy_frames(&export) &&
              finish(&export);
    ok &= film_close(export.film);
    stored_close(&export.stored);
    ok &= output_close(&export.gif);
    ok &= output_close(&export.pedpy);
    return trajectory_close(&export.trajectory) && ok;
}
