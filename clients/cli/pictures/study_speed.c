/* Speed against density, the fundamental diagram. Each cell that has agents in a frame gives one
 * sample: their number by its area, and their mean speed. */
#include <math.h>

#include "cli/formats/present.h"
#include "cli/pictures/axes.h"
#include "cli/pictures/study.h"
#include "cli/report.h"

#define USUAL_CELL 2.0   /* m */
#define BAND_SPEED 0.025 /* m/s */

/* Pixels. */
#define CHART_WIDTH  860.0
#define CHART_HEIGHT 520.0

enum {
    BANDS = 200 /* of speed, in which samples are counted for drawing */
};

/* The samples with one number of agents. */
typedef struct Level {
    uint64_t samples;
    double sum, sum_of_squares;
    uint32_t bands[BANDS];
} Level;

typedef struct Occupants {
    uint32_t count, moving; /* the latter are those whose speed is known */
    double speeds;
} Occupants;

typedef struct Diagram {
    const Setting *setting;
    Cells cells;
    Occupants *occupants; /* by cell; empty between frames */
    Level *levels;        /* by number of agents */
    size_t capacity, most_agents;
    double top_speed;
} Diagram;

static bool begin(void *state, const Setting *setting)
{
    Diagram *diagram = state;
    const Options *options = setting->options;
    ThrongBox view = setting->view;
    diagram->setting = setting;
    if (options->view.given && !options->cell)
        diagram->cells = (Cells){view.min, view.max.x - view.min.x, view.max.y - view.min.y, 1, 1};
    else if (!cells_cover(&diagram->cells, view, options->cell ? options->cell : USUAL_CELL))
        return false;
    diagram->occupants = NEW(Occupants, diagram->cells.columns * diagram->cells.rows);
    return true;
}

static void take_sample(Diagram *diagram, Occupants occupants)
{
    double speed = occupants.speeds / occupants.moving;
    MAKE_ROOM(diagram->levels, diagram->capacity, (size_t)occupants.count + 1);
    Level *level = &diagram->levels[occupants.count];
    level->samples++;
    level->sum += speed;
    level->sum_of_squares += speed * speed;
    if (speed < BANDS * BAND_SPEED) {
        level->bands[(size_t)(speed / BAND_SPEED) % BANDS]++;
        diagram->top_speed = fmax(diagram->top_speed, speed);
    }
    if (occupants.count > diagram->most_agents)
        diagram->most_agents = occupants.count;
}

static void add(void *state, const ThrongFrame *frame)
{
    Diagram *diagram = state;
    const Setting *setting = diagram->setting;
    for (size_t i = 0; i < frame->count; i++) {
        ThrongVec2 from, to = frame->positions[i];
        size_t cell = cells_index(&diagram->cells, to);
        if (cell == SIZE_MAX)
            continue;
        Occupants *occupants = &diagram->occupants[cell];
        occupants->count++;
        if (motion_came_from(&setting->motion, frame, i, &from)) {
            occupants->moving++;
            occupants->speeds +=
                hypotf(to.x - from.x, to.y - from.y) / setting->stored->frame_seconds;
        }
    }
    for (size_t i = 0; i < frame->count; i++) {
        size_t cell = cells_index(&diagram->cells, frame->positions[i]);
        if (cell == SIZE_MAX)
            continue;
        if (diagram->occupants[cell].moving > 0)
            take_sample(diagram, diagram->occupants[cell]);
        diagram->occupants[cell] = (Occupants){0};
    }
}

static double density_of(const Diagram *diagram, size_t agents)
{
    return (double)agents / (diagram->cells.width * diagram->cells.height);
}

static double mean_of(const Level *level)
{
    return level->sum / (double)level->samples;
}

/* Each level is shaded against its own fullest band, so that rare densities show too. */
static void draw_spread(const Diagram *diagram, const Axes *axes, size_t agents)
{
    const Level *level = &diagram->levels[agents];
    double fullest = 1, density = density_of(diagram, agents), half = density_of(diagram, 1) * 0.42;
    for (size_t band = 0; band < BANDS; band++)
        fullest = fmax(fullest, level->bands[band]);
    for (size_t band = 0; band < BANDS; band++) {
        if (level->bands[band] == 0)
            continue;
        Pixel low = axes_pixel(axes, density - half, (double)band * BAND_SPEED);
        Pixel high = axes_pixel(axes, density + half, (double)(band + 1) * BAND_SPEED);
        cairo_rectangle(axes->cairo, low.x, round(high.y), high.x - low.x,
                        round(low.y) - round(high.y));
        set_colour(axes->cairo, BLUE, 0.05 + 0.6 * sqrt(level->bands[band] / fullest));
        cairo_fill(axes->cairo);
    }
}

static void draw_means(const Diagram *diagram, const Axes *axes)
{
    for (size_t agents = 1; agents <= diagram->most_agents; agents++) {
        const Level *level = &diagram->levels[agents];
        if (level->samples == 0)
            continue;
        Pixel at =
            axes_pixel(axes, density_of(diagram, agents), fmin(mean_of(level), axes->y.most));
        cairo_line_to(axes->cairo, at.x, at.y);
    }
    if (cairo_has_current_point(axes->cairo))
        cairo_rel_line_to(axes->cairo, 0, 0); /* so that a lone point shows */
    set_colour(axes->cairo, ORANGE, 1);
    cairo_set_line_width(axes->cairo, 3);
    cairo_stroke(axes->cairo);
}

static void paint(cairo_t *cairo, void *state)
{
    const double headroom = 1.15; /* for the legend */
    const Diagram *diagram = state;
    const Cells *cells = &diagram->cells;
    char *caption = format_text("speed against density, in %s of %g by %g m",
                                cells->columns * cells->rows > 1 ? "cells" : "an area",
                                cells->width, cells->height);
    draw_header(cairo, diagram->setting->scene.name, caption);
    free(caption);
    Axes axes = {
        cairo,
        {MARGIN + AXES_LEFT, HEADER_HEIGHT},
        CHART_WIDTH,
        CHART_HEIGHT,
        {"density, agents / m\u00b2", 0,
         round_up_to_tick(density_of(diagram, diagram->most_agents + 1))},
        {"speed, m / s", 0, round_up_to_tick(diagram->top_speed * headroom + BAND_SPEED)},
    };
    axes_draw(&axes);
    for (size_t agents = 1; agents <= diagram->most_agents; agents++)
        draw_spread(diagram, &axes, agents);
    draw_means(diagram, &axes);
    axes_explain(&axes, 0, ORANGE, "mean");
    axes_explain(&axes, 1, BLUE, "how often, at each density");
}

static bool draw(void *state, Output *output)
{
    return picture_write(output, 2 * MARGIN + AXES_LEFT + CHART_WIDTH,
                         HEADER_HEIGHT + CHART_HEIGHT + AXES_BELOW, paint, state);
}

static void report(const void *state, json_t *object)
{
    const Diagram *diagram = state;
    json_t *points = json_array();
    for (size_t agents = 1; agents <= diagram->most_agents; agents++) {
        const Level *level = &diagram->levels[agents];
        if (level->samples == 0)
            continue;
        double variance = level->sum_of_squares / (double)level->samples - pow(mean_of(level), 2);
        json_t *point = json_object();
        json_put(point, "density", json_figure(density_of(diagram, agents)));
        json_put(point, "speed", json_figure(mean_of(level)));
        json_put(point, "deviation", json_figure(sqrt(fmax(variance, 0))));
        json_put(point, "samples", json_integer((json_int_t)level->samples));
        json_array_append_new(points, point);
    }
    json_put(object, "points", points);
}

static void release(void *state)
{
    Diagram *diagram = state;
    free(diagram->occupants);
    free(diagram->levels);
}

const Study SPEED_STUDY = {"speed", sizeof(Diagram), begin, add, draw, report, release};
