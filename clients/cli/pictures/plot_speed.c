/* Speed against density, the fundamental diagram. Each cell that has agents in a frame gives one
 * sample: their number over its area, and their mean speed. */
#include <math.h>

#include "cli/pictures/axes.h"
#include "cli/pictures/measured_plots.h"
#include "cli/pictures/plot_grid.h"

#define DEFAULT_CELL 2.0   /* m */
#define BAND_SPEED   0.025 /* m/s: the width of a band */

/* Pixels. */
#define CHART_WIDTH  860.0
#define CHART_HEIGHT 520.0

enum {
    BANDS = 200 /* of speed, in which samples are counted for drawing */
};

/* The samples whose cells held the same number of agents. */
typedef struct DensityLevel {
    uint64_t samples;
    double sum, sum_of_squares; /* of their speeds */
    uint32_t bands[BANDS];
} DensityLevel;

typedef struct Occupants {
    uint32_t count, moving; /* `moving` counts the agents whose speed is known */
    double speed_sum;
} Occupants;

typedef struct SpeedPlot {
    const PlotInput *input;
    PlotGrid grid;
    Occupants *occupants; /* by cell; empty between frames */
    DensityLevel *levels; /* by number of agents */
    size_t capacity, most_agents;
    double top_speed;
} SpeedPlot;

static void take_sample(SpeedPlot *plot, Occupants occupants)
{
    double speed = occupants.speed_sum / occupants.moving;
    MAKE_ROOM(plot->levels, plot->capacity, (size_t)occupants.count + 1);
    DensityLevel *level = &plot->levels[occupants.count];
    level->samples++;
    level->sum += speed;
    level->sum_of_squares += speed * speed;
    if (speed < BANDS * BAND_SPEED) {
        level->bands[(size_t)(speed / BAND_SPEED) % BANDS]++;
        plot->top_speed = fmax(plot->top_speed, speed);
    }
    if (occupants.count > plot->most_agents)
        plot->most_agents = occupants.count;
}

static void add_frame(SpeedPlot *plot, const ThrongFrame *frame)
{
    const RunReader *reader = plot->input->reader;
    for (size_t i = 0; i < frame->count; i++) {
        ThrongVec2 from, to = frame->positions[i];
        size_t cell = grid_index(&plot->grid, to);
        if (cell == SIZE_MAX)
            continue;
        Occupants *occupants = &plot->occupants[cell];
        occupants->count++;
        if (run_reader_last_position(reader, i, &from)) {
            occupants->moving++;
            occupants->speed_sum += hypotf(to.x - from.x, to.y - from.y) / reader->frame_seconds;
        }
    }
    for (size_t i = 0; i < frame->count; i++) {
        size_t cell = grid_index(&plot->grid, frame->positions[i]);
        if (cell == SIZE_MAX)
            continue;
        if (plot->occupants[cell].moving > 0)
            take_sample(plot, plot->occupants[cell]);
        plot->occupants[cell] = (Occupants){0};
    }
}

static double density_of(const SpeedPlot *plot, size_t agents)
{
    return (double)agents / (plot->grid.width * plot->grid.height);
}

static double mean_of(const DensityLevel *level)
{
    return level->sum / (double)level->samples;
}

/* Each level is shaded against its own fullest band, so that rare densities show too. */
static void draw_spread(const SpeedPlot *plot, const Axes *axes, size_t agents)
{
    const DensityLevel *level = &plot->levels[agents];
    double fullest = 1, density = density_of(plot, agents), half = density_of(plot, 1) * 0.42;
    for (size_t band = 0; band < BANDS; band++)
        fullest = fmax(fullest, level->bands[band]);
    for (size_t band = 0; band < BANDS; band++) {
        if (level->bands[band] == 0)
            continue;
        Pixel low = axes_pixel(axes, density - half, (double)band * BAND_SPEED);
        Pixel high = axes_pixel(axes, density + half, (double)(band + 1) * BAND_SPEED);
        cairo_rectangle(axes->cairo, low.x, round(high.y), high.x - low.x,
                        round(low.y) - round(high.y));
        fill(axes->cairo, BLUE, 0.05 + 0.6 * sqrt(level->bands[band] / fullest));
    }
}

static void draw_means(const SpeedPlot *plot, const Axes *axes)
{
    for (size_t agents = 1; agents <= plot->most_agents; agents++) {
        const DensityLevel *level = &plot->levels[agents];
        if (level->samples == 0)
            continue;
        Pixel at = axes_pixel(axes, density_of(plot, agents), fmin(mean_of(level), axes->y.most));
        cairo_line_to(axes->cairo, at.x, at.y);
    }
    if (cairo_has_current_point(axes->cairo))
        cairo_rel_line_to(axes->cairo, 0, 0); /* so that a lone point shows */
    stroke(axes->cairo, ORANGE, 1, 3);
}

static bool draw(const SpeedPlot *plot, Output *output)
{
    const double headroom = 1.15; /* for the legend */
    const PlotGrid *grid = &plot->grid;
    cairo_t *cairo = picture_open(output, 2 * MARGIN + AXES_LEFT + CHART_WIDTH,
                                  HEADER_HEIGHT + CHART_HEIGHT + AXES_BELOW);
    draw_header(cairo, plot->input->scene.name, "speed against density, in %s of %g by %g m",
                grid->columns * grid->rows > 1 ? "cells" : "an area", grid->width, grid->height);
    double densest = density_of(plot, plot->most_agents + 1);
    Axis x = {"density, agents / m\u00b2", 0, round_up_to_tick(densest)};
    Axis y = {"speed, m / s", 0, round_up_to_tick(plot->top_speed * headroom + BAND_SPEED)};
    Axes axes = axes_draw(cairo, CHART_WIDTH, CHART_HEIGHT, x, y);
    for (size_t agents = 1; agents <= plot->most_agents; agents++)
        draw_spread(plot, &axes, agents);
    draw_means(plot, &axes);
    axes_draw_legend(&axes, 0, ORANGE, "mean");
    axes_draw_legend(&axes, 1, BLUE, "how often, at each density");
    return picture_close(cairo, output);
}

static void report(const SpeedPlot *plot, json_t *object)
{
    json_t *points = json_array();
    for (size_t agents = 1; agents <= plot->most_agents; agents++) {
        const DensityLevel *level = &plot->levels[agents];
        if (level->samples == 0)
            continue;
        double variance = level->sum_of_squares / (double)level->samples - pow(mean_of(level), 2);
        json_t *point = json_object();
        json_put(point, "density", json_number(density_of(plot, agents)));
        json_put(point, "speed", json_number(mean_of(level)));
        json_put(point, "deviation", json_number(sqrt(fmax(variance, 0))));
        json_put(point, "samples", json_integer((json_int_t)level->samples));
        json_array_append_new(points, point);
    }
    json_put(object, "points", points);
}

bool plot_speed(const PlotInput *input, Output *output, json_t *figures)
{
    ThrongBox view = input->view.box;
    SpeedPlot plot = {.input = input};
    if (input->view.given && !input->cell)
        plot.grid = (PlotGrid){view.min, view.max.x - view.min.x, view.max.y - view.min.y, 1, 1};
    else if (!grid_cover(&plot.grid, view, input->cell ? input->cell : DEFAULT_CELL))
        return false;
    plot.occupants = NEW(Occupants, plot.grid.columns * plot.grid.rows);

    run_reader_begin(input->reader, true);
    for (const ThrongFrame *frame; (frame = run_reader_next(input->reader));)
        add_frame(&plot, frame);

    bool ok = !input->reader->failed && draw(&plot, output);
    if (figures)
        report(&plot, figures);
    free(plot.occupants);
    free(plot.levels);
    return ok;
}
