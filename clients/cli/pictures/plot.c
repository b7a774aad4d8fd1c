#include "cli/pictures/plot.h"

#include <math.h>
#include <string.h>

#include "cli/report.h"

enum {
    TRACK_BUDGET = 10000,
    POINT_BUDGET = 1000000,
    NUMBERED_AGENTS = 30, /* up to this many, each start shows its agent's id */
};

/* Lengths are in pixels. */
#define LONGEST_SIDE  1400.0
#define LEAST_WIDTH   760.0
#define LEAST_HEIGHT  240.0
#define FOOTER_HEIGHT 56.0
#define PATH_ERROR    0.2

#define LEAST_EXTENT 4.0f /* m */

static const Colour PALETTE[] = {
    {0.00, 0.45, 0.70}, {0.84, 0.37, 0.00}, {0.00, 0.62, 0.45}, {0.75, 0.30, 0.60},
    {0.85, 0.62, 0.00}, {0.42, 0.32, 0.72}, {0.20, 0.68, 0.88}, {0.55, 0.36, 0.24},
};

typedef struct Canvas {
    Map map;
    const Scene *scene;
    const Tracks *tracks;
    const char *caption;
    size_t drawn; /* tracks that have points */
} Canvas;

void plot_init_tracks(Tracks *tracks)
{
    tracks_init(tracks, TRACK_BUDGET, POINT_BUDGET);
}

static ThrongBox bounds_of_walking(const Scene *scene, const Tracks *tracks)
{
    ThrongBox bounds = box_empty();
    for (size_t i = 0; i < tracks->count; i++) {
        const Track *track = &tracks->items[i];
        for (size_t k = 0; k < track->count; k++)
            box_include(&bounds, track->points[k], track->radius);
        ThrongVec2 goal;
        if (track->count > 0 && scene_goal(scene, i * tracks->stride, &goal))
            box_include(&bounds, goal, track->radius);
    }
    return bounds;
}

/* The walking and the obstacles around it. Walls that run on far beyond it are cut off. */
static ThrongBox choose_view(const Scene *scene, const Tracks *tracks)
{
    ThrongBox view = bounds_of_walking(scene, tracks);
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

static Canvas lay_out(const Scene *scene, const Tracks *tracks)
{
    Map map = map_fit(choose_view(scene, tracks), LONGEST_SIDE, LEAST_WIDTH, LEAST_HEIGHT);
    Canvas canvas = {.map = map, .scene = scene, .tracks = tracks};
    for (size_t i = 0; i < tracks->count; i++)
        canvas.drawn += tracks->items[i].count > 0;
    return canvas;
}

/* A few agents each get a colour. In a crowd, hue is the way that an agent went from start to end,
 * so that streams and lanes stand out. */
static Colour colour_of(const Canvas *canvas, size_t index)
{
    if (canvas->tracks->count <= COUNT_OF(PALETTE))
        return PALETTE[index];
    const Track *track = &canvas->tracks->items[index];
    ThrongVec2 start = track->points[0], end = track->points[track->count - 1];
    return colour_of_direction(atan2f(end.y - start.y, end.x - start.x));
}

static void trace_cross(cairo_t *cairo, Pixel centre, double arm)
{
    for (int side = -1; side <= 1; side += 2) {
        cairo_move_to(cairo, centre.x - arm, centre.y - side * arm);
        cairo_line_to(cairo, centre.x + arm, centre.y + side * arm);
    }
}

/* 0 for a handful of agents, 1 for thousands. Lines and marks get finer and fainter with it. */
static double crowding(const Canvas *canvas)
{
    return fmin(fmax(log10(canvas->drawn / 8.0) / 2.8, 0), 1);
}

static void draw_path(const Canvas *canvas, size_t index)
{
    const Track *track = &canvas->tracks->items[index];
    trace_line(&canvas->map, track->points, track->count);
    set_colour(canvas->map.cairo, colour_of(canvas, index), 0.95 - 0.65 * crowding(canvas));
    cairo_set_line_width(canvas->map.cairo, 2.4 - 1.75 * crowding(canvas));
    cairo_stroke(canvas->map.cairo);
}

static void draw_start(const Canvas *canvas, size_t index)
{
    cairo_t *cairo = canvas->map.cairo;
    const Track *track = &canvas->tracks->items[index];
    Colour colour = colour_of(canvas, index);
    size_t agent = index * canvas->tracks->stride;
    double fine = crowding(canvas);

    Pixel start = to_pixel(&canvas->map, track->points[0]);
    double radius = fmax(track->radius * canvas->map.scale * (1 - 0.6 * fine), 5 - 3.8 * fine);
    trace_circle(cairo, start, radius);
    set_colour(cairo, colour, 0.85);
    cairo_fill(cairo);
    if (canvas->drawn > 1 && canvas->drawn <= NUMBERED_AGENTS && radius >= 9) {
        char id[24];
        snprintf(id, sizeof id, "%zu", agent);
        double size = fmin(radius, 20);
        draw_text(cairo, id,
                  (Pixel){start.x, start.y + 0.36 * size - (radius > 24 ? radius * 0.55 : 0)}, 0.5,
                  size, PAPER);
    }
}

static void draw_goal(const Canvas *canvas, size_t index)
{
    cairo_t *cairo = canvas->map.cairo;
    ThrongVec2 goal;
    if (!scene_goal(canvas->scene, index * canvas->tracks->stride, &goal))
        return;
    double fine = crowding(canvas), width = 2.4 - 1.7 * fine;
    trace_cross(cairo, to_pixel(&canvas->map, goal), 7 - 5.4 * fine);
    if (canvas->drawn <= NUMBERED_AGENTS) { /* a halo, since it often lies on another's start */
        set_colour(cairo, PAPER, 0.9);
        cairo_set_line_width(cairo, width + 2.5);
        cairo_stroke_preserve(cairo);
    }
    set_colour(cairo, colour_of(canvas, index), 1 - 0.3 * fine);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

static void draw_each_track(const Canvas *canvas, void (*draw)(const Canvas *, size_t))
{
    /* A large prime stride mixes the order, so that no group of agents hides the others. */
    size_t count = canvas->tracks->count;
    for (size_t i = 0; i < count; i++) {
        size_t index = i * 104729 % count;
        if (canvas->tracks->items[index].count > 0)
            draw(canvas, index);
    }
}

static void draw_map(const Canvas *canvas)
{
    map_begin(&canvas->map, canvas->scene);
    draw_each_track(canvas, draw_path);
    draw_each_track(canvas, draw_start);
    draw_each_track(canvas, draw_goal);
    map_end(&canvas->map);
}

static void draw_legend(const Canvas *canvas, double y)
{
    cairo_t *cairo = canvas->map.cairo;
    set_colour(cairo, NOTE, 1);
    trace_circle(cairo, (Pixel){MARGIN + 6, y - 5}, 6);
    cairo_fill(cairo);
    trace_cross(cairo, (Pixel){MARGIN + 76, y - 5}, 5);
    cairo_set_line_width(cairo, 2);
    cairo_stroke(cairo);
    draw_text(cairo, "start", (Pixel){MARGIN + 18, y}, 0, 14, NOTE);
    draw_text(cairo, "goal", (Pixel){MARGIN + 88, y}, 0, 14, NOTE);

    char note[96] = "colour: direction of travel";
    if (canvas->tracks->stride > 1)
        snprintf(note + strlen(note), sizeof note - strlen(note), "; one agent in %u is drawn",
                 canvas->tracks->stride);
    if (canvas->tracks->count > COUNT_OF(PALETTE))
        draw_text(cairo, note, (Pixel){MARGIN + 146, y}, 0, 14, NOTE);
}

static void draw_page(cairo_t *cairo, void *context)
{
    Canvas *canvas = context;
    canvas->map.cairo = cairo;
    double footer = HEADER_HEIGHT + canvas->map.height + 32;
    draw_header(cairo, canvas->scene->name, canvas->caption);
    draw_map(canvas);
    draw_legend(canvas, footer);
    draw_scale_bar(&canvas->map, footer);
}

bool plot_write(Output *output, const Scene *scene, Tracks *tracks, const char *caption)
{
    Canvas canvas = lay_out(scene, tracks);
    canvas.caption = caption;
    tracks_coarsen(tracks, PATH_ERROR / canvas.map.scale);
    return picture_write(output, canvas.map.width + 2 * MARGIN,
                         canvas.map.height + HEADER_HEIGHT + FOOTER_HEIGHT, draw_page, &canvas);
}
