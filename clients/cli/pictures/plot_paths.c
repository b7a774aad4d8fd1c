#include "cli/pictures/plot_paths.h"

#include <math.h>

enum {
    NUMBERED_AGENTS = 30, /* up to this many, each start shows its agent's id */
};

/* Lengths are in pixels. */
#define LONGEST_SIDE  1400.0
#define LEAST_WIDTH   760.0
#define LEAST_HEIGHT  240.0
#define FOOTER_HEIGHT 56.0
#define PATH_ERROR    0.2 /* how far a simplified path may stray */

#define LEAST_EXTENT 4.0f /* m */

static const Colour PALETTE[] = {
    {0.00, 0.45, 0.70}, {0.84, 0.37, 0.00}, {0.00, 0.62, 0.45}, {0.75, 0.30, 0.60},
    {0.85, 0.62, 0.00}, {0.42, 0.32, 0.72}, {0.20, 0.68, 0.88}, {0.55, 0.36, 0.24},
};

typedef struct PathsPlot {
    MapPanel map;
    const SceneInfo *scene;
    const Polylines *polylines;
    size_t drawn; /* polylines that have points */
} PathsPlot;

static ThrongBox bounds_of_walking(const SceneInfo *scene, const Polylines *polylines)
{
    ThrongBox bounds = box_empty();
    for (size_t i = 0; i < polylines->count; i++) {
        const Polyline *polyline = &polylines->items[i];
        for (size_t k = 0; k < polyline->count; k++)
            box_include(&bounds, polyline->points[k], polyline->radius);
        ThrongVec2 goal;
        if (polyline->count > 0 && scene_goal(scene, i * polylines->stride, &goal))
            box_include(&bounds, goal, polyline->radius);
    }
    return bounds;
}

/* The walking and the obstacles around it. Walls that run on far beyond it are cut off. */
static ThrongBox choose_view(const SceneInfo *scene, const Polylines *polylines)
{
    ThrongBox view = bounds_of_walking(scene, polylines);
    ThrongBox near = {{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};
    if (view.min.x <= view.max.x) {
        float side = fmaxf(box_longest_side(view), LEAST_EXTENT);
        near = box_widened(view, (side + view.max.x - view.min.x) / 14,
                           (side + view.max.y - view.min.y) / 14);
    }
    for (size_t i = 0; i < scene->obstacle_count; i++) {
        ThrongBox box = box_of_shape(&scene->obstacles[i]);
        ThrongVec2 low = {fmaxf(box.min.x, near.min.x), fmaxf(box.min.y, near.min.y)};
        ThrongVec2 high = {fminf(box.max.x, near.max.x), fminf(box.max.y, near.max.y)};
        if (low.x <= high.x && low.y <= high.y) {
            box_include(&view, low, 0);
            box_include(&view, high, 0);
        }
    }
    if (view.min.x > view.max.x)
        box_include(&view, (ThrongVec2){0, 0}, 0);
    float border =
        fmaxf(box_longest_side(view) * 0.025f, (LEAST_EXTENT - box_longest_side(view)) / 2);
    return box_widened(view, border, border);
}

/* A few agents each get a colour. In a crowd, hue is the direction from an agent's start to its
 * end, so that streams and lanes stand out. */
static Colour colour_of(const PathsPlot *plot, size_t index)
{
    if (plot->polylines->count <= COUNT_OF(PALETTE))
        return PALETTE[index];
    const Polyline *polyline = &plot->polylines->items[index];
    ThrongVec2 start = polyline->points[0], end = polyline->points[polyline->count - 1];
    return colour_of_direction(atan2f(end.y - start.y, end.x - start.x));
}

static void trace_cross(cairo_t *cairo, Pixel centre, double arm)
{
    for (int side = -1; side <= 1; side += 2) {
        cairo_move_to(cairo, centre.x - arm, centre.y - side * arm);
        cairo_line_to(cairo, centre.x + arm, centre.y + side * arm);
    }
}

/* 0 for a handful of agents, 1 for thousands. Lines and marks get finer and fainter as it rises. */
static double crowding(const PathsPlot *plot)
{
    return fmin(fmax(log10(plot->drawn / 8.0) / 2.8, 0), 1);
}

static void draw_path(const PathsPlot *plot, size_t index)
{
    const Polyline *polyline = &plot->polylines->items[index];
    trace_line(&plot->map, polyline->points, polyline->count);
    stroke(plot->map.cairo, colour_of(plot, index), 0.95 - 0.65 * crowding(plot),
           2.4 - 1.75 * crowding(plot));
}

static void draw_start(const PathsPlot *plot, size_t index)
{
    cairo_t *cairo = plot->map.cairo;
    const Polyline *polyline = &plot->polylines->items[index];
    Colour colour = colour_of(plot, index);
    size_t agent = index * plot->polylines->stride;
    double crowd = crowding(plot);

    Pixel start = to_pixel(&plot->map, polyline->points[0]);
    double radius = fmax(polyline->radius * plot->map.scale * (1 - 0.6 * crowd), 5 - 3.8 * crowd);
    trace_circle(cairo, start, radius);
    fill(cairo, colour, 0.85);
    if (plot->drawn > 1 && plot->drawn <= NUMBERED_AGENTS && radius >= 9) {
        double size = fmin(radius, 20);
        Pixel at = {start.x, start.y + 0.36 * size - (radius > 24 ? radius * 0.55 : 0)};
        draw_text(cairo, at, 0.5, size, PAPER, "%zu", agent);
    }
}

static void draw_goal(const PathsPlot *plot, size_t index)
{
    cairo_t *cairo = plot->map.cairo;
    ThrongVec2 goal;
    if (!scene_goal(plot->scene, index * plot->polylines->stride, &goal))
        return;
    double crowd = crowding(plot), width = 2.4 - 1.7 * crowd;
    trace_cross(cairo, to_pixel(&plot->map, goal), 7 - 5.4 * crowd);
    if (plot->drawn <= NUMBERED_AGENTS) { /* a halo, since a goal is often another agent's start */
        set_colour(cairo, PAPER, 0.9);
        cairo_set_line_width(cairo, width + 2.5);
        cairo_stroke_preserve(cairo);
    }
    stroke(cairo, colour_of(plot, index), 1 - 0.3 * crowd, width);
}

static void draw_each_agent(const PathsPlot *plot, void (*draw)(const PathsPlot *, size_t))
{
    /* A large prime stride mixes the order, so that no group of agents hides the others. */
    size_t count = plot->polylines->count;
    for (size_t i = 0; i < count; i++) {
        size_t index = i * 104729 % count;
        if (plot->polylines->items[index].count > 0)
            draw(plot, index);
    }
}

static void draw_legend(const PathsPlot *plot, double y)
{
    cairo_t *cairo = plot->map.cairo;
    trace_circle(cairo, (Pixel){MARGIN + 6, y - 5}, 6);
    fill(cairo, NOTE, 1);
    trace_cross(cairo, (Pixel){MARGIN + 76, y - 5}, 5);
    stroke(cairo, NOTE, 1, 2);
    draw_text(cairo, (Pixel){MARGIN + 18, y}, 0, 14, NOTE, "start");
    draw_text(cairo, (Pixel){MARGIN + 88, y}, 0, 14, NOTE, "goal");

    const char *note = plot->polylines->stride > 1
                           ? "colour: direction of travel; one agent in %u is drawn"
                           : "colour: direction of travel";
    if (plot->polylines->count > COUNT_OF(PALETTE))
        draw_text(cairo, (Pixel){MARGIN + 146, y}, 0, 14, NOTE, note, plot->polylines->stride);
}

bool plot_paths(Output *output, const SceneInfo *scene, Polylines *polylines, const char *caption)
{
    MapPanel map = map_fit(choose_view(scene, polylines), LONGEST_SIDE, LEAST_WIDTH, LEAST_HEIGHT);
    map.cairo =
        picture_open(output, map.width + 2 * MARGIN, map.height + HEADER_HEIGHT + FOOTER_HEIGHT);
    PathsPlot plot = {.map = map, .scene = scene, .polylines = polylines};
    for (size_t i = 0; i < polylines->count; i++)
        plot.drawn += polylines->items[i].count > 0;
    polylines_coarsen(polylines, PATH_ERROR / map.scale);

    draw_header(map.cairo, scene->name, "%s", caption);
    map_begin(&map, scene);
    draw_each_agent(&plot, draw_path);
    draw_each_agent(&plot, draw_start);
    draw_each_agent(&plot, draw_goal);
    map_end(&map);
    double footer = HEADER_HEIGHT + map.height + 32;
    draw_legend(&plot, footer);
    draw_scale_bar(&map, footer);
    return picture_close(map.cairo, output);
}
