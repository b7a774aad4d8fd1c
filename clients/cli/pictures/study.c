/* throng plot */
#include "cli/pictures/study.h"

#include <math.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/trajectory.h"
#include "cli/report.h"

enum {
    CELL_LIMIT = 1 << 20
};

static const Study *const STUDIES[] = {&DENSITY_STUDY, &FLOW_STUDY, &SPEED_STUDY};

bool cells_cover(Cells *cells, ThrongBox box, double side)
{
    const double slack = 1e-4; /* cells */
    double columns = fmax(ceil(((double)box.max.x - box.min.x) / side - slack), 1);
    double rows = fmax(ceil(((double)box.max.y - box.min.y) / side - slack), 1);
    if (columns * rows > CELL_LIMIT)
        return fail("--cell: %g m makes %.0f cells, and the limit is %d", side, columns * rows,
                    CELL_LIMIT);
    *cells = (Cells){box.min, side, side, (size_t)columns, (size_t)rows};
    return true;
}

size_t cells_index(const Cells *cells, ThrongVec2 point)
{
    double column = floor(((double)point.x - cells->corner.x) / cells->width);
    double row = floor(((double)point.y - cells->corner.y) / cells->height);
    bool inside =
        column >= 0 && column < (double)cells->columns && row >= 0 && row < (double)cells->rows;
    return inside ? (size_t)row * cells->columns + (size_t)column : SIZE_MAX;
}

static bool measure(const Study *study, void *state, Setting *setting, Stored *stored)
{
    stored_begin(stored, true);
    for (const ThrongFrame *frame; (frame = stored_next(stored));) {
        study->add(state, frame);
        motion_note(&setting->motion, frame);
    }
    progress_erase();
    return !stored->failed;
}

static bool print_figures(const Study *study, const void *state, const Stored *stored)
{
    json_t *object = json_object();
    json_put(object, "run_id", json_run_id(stored->info->run));
    json_put(object, "kind", json_text(study->name));
    study->report(state, object);
    return json_print(object);
}

static bool carry_out(const Study *study, Stored *stored, const Options *options, Output *output)
{
    Setting setting = {
        .options = options,
        .stored = stored,
        .scene.name = format_text("%s", stored->info->scenario),
        .view = stored_view(stored, options),
    };
    void *state = grow(NULL, 0, 1, study->size);
    bool ok = study->begin(state, &setting) &&
              subject_read_obstacles(stored->daemon, (Subject){.run = stored->info->run},
                                     &setting.scene) &&
              measure(study, state, &setting, stored) && study->draw(state, output) &&
              (!options->json || print_figures(study, state, stored));
    study->release(state);
    free(state);
    motion_free(&setting.motion);
    scene_free(&setting.scene);
    return ok;
}

static bool check_flags(const Study *study, const Options *options)
{
    ThrongBox view = options->view.box;
    if (options->line.count > 0 && study != &FLOW_STUDY)
        return fail("--line is for --kind flow");
    if (options->cell && study != &DENSITY_STUDY && study != &SPEED_STUDY)
        return fail("--cell is for --kind density or speed");
    if (!study && (options->json || options->view.given))
        return fail("--json and --view are for --kind density, flow or speed");
    return !options->view.given || (view.min.x < view.max.x && view.min.y < view.max.y) ||
           fail("--view: the box has no area");
}

bool command_plot(Daemon *daemon, const Options *options)
{
    const char *kind = options->kind ? options->kind : options->line.count ? "flow" : "paths";
    const Study *study = NULL;
    for (size_t i = 0; i < COUNT_OF(STUDIES); i++)
        if (strcmp(STUDIES[i]->name, kind) == 0)
            study = STUDIES[i];
    Options with_file = *options;
    with_file.plot = options->arguments.items[1];
    if (!check_flags(study, options) || !plot_check_name(with_file.plot))
        return false;
    if (!study)
        return command_export(daemon, &with_file);

    Stored stored;
    Output output = {0};
    bool ok = stored_open(&stored, daemon, options->arguments.items[0], options) &&
              output_open(&output, with_file.plot) && outputs_are_distinct(&with_file) &&
              carry_out(study, &stored, options, &output);
    stored_close(&stored);
    return output_close(&output) && ok;
}
