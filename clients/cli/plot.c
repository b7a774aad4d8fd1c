#include "cli/plot.h"

#include <cairo-svg.h>
#include <cairo.h>
#include <math.h>
#include <string.h>
#include <strings.h>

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
#define MARGIN        28.0
#define HEADER_HEIGHT 76.0
#define FOOTER_HEIGHT 56.0
#define PATH_ERROR    0.2
#define FARTHEST      1e6 /* cairo's fixed-point coordinates wrap not far beyond */

#define LEAST_EXTENT 4.0f /* m */

typedef struct Colour {
    double red, green, blue;
} Colour;

static const Colour PAPER = {1, 1, 1}, GROUND = {0.975, 0.975, 0.965}, GRID = {0.91, 0.91, 0.90},
                    WALL = {0.72, 0.74, 0.77}, INK = {0.12, 0.14, 0.17}, NOTE = {0.42, 0.45, 0.49};

static const Colour PALETTE[] = {
    {0.00, 0.45, 0.70}, {0.84, 0.37, 0.00}, {0.00, 0.62, 0.45}, {0.75, 0.30, 0.60},
    {0.85, 0.62, 0.00}, {0.42, 0.32, 0.72}, {0.20, 0.68, 0.88}, {0.55, 0.36, 0.24},
};

typedef struct Canvas {
    cairo_t *cairo;
    const Scene *scene;
    const Tracks *tracks;
    size_t drawn;         /* tracks that have points */
    ThrongBox view;       /* m */
    double scale;         /* pixels to the metre */
    double width, height; /* of the map */
} Canvas;

typedef struct Pixel {
    double x, y;
} Pixel;

static bool has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

bool plot_check_name(const char *path)
{
    return output_is_stdout(path) || has_suffix(path, ".png") || has_suffix(path, ".svg") ||
           fail("--plot: the name %s must end in .png or .svg", path);
}

void plot_init_tracks(Tracks *tracks)
{
    tracks_init(tracks, TRACK_BUDGET, POINT_BUDGET);
}

static float longest_side(ThrongBox box)
{
    return fmaxf(box.max.x - box.min.x, box.max.y - box.min.y);
}

static ThrongBox box_widened(ThrongBox box, float x, float y)
{
    return (ThrongBox){{box.min.x - x, box.min.y - y}, {box.max.x + x, box.max.y + y}};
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
        float side = fmaxf(longest_side(view), LEAST_EXTENT);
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
    float border = fmaxf(longest_side(view) * 0.025f, (LEAST_EXTENT - longest_side(view)) / 2);
    return box_widened(view, border, border);
}

static Canvas lay_out(const Scene *scene, const Tracks *tracks)
{
    ThrongBox view = choose_view(scene, tracks);
    Canvas canvas = {.scene = scene, .tracks = tracks, .scale = LONGEST_SIDE / longest_side(view)};
    double width = (view.max.x - view.min.x) * canvas.scale;
    double height = (view.max.y - view.min.y) * canvas.scale;
    canvas.width = round(fmax(width, LEAST_WIDTH));
    canvas.height = round(fmax(height, LEAST_HEIGHT));
    canvas.view = box_widened(view, (canvas.width - width) / 2 / canvas.scale,
                              (canvas.height - height) / 2 / canvas.scale);
    for (size_t i = 0; i < tracks->count; i++)
        canvas.drawn += tracks->items[i].count > 0;
    return canvas;
}

static Pixel to_pixel(const Canvas *canvas, ThrongVec2 point)
{
    double x = MARGIN + ((double)point.x - canvas->view.min.x) * canvas->scale;
    double y = HEADER_HEIGHT + ((double)canvas->view.max.y - point.y) * canvas->scale;
    return (Pixel){fmax(-FARTHEST, fmin(x, FARTHEST)), fmax(-FARTHEST, fmin(y, FARTHEST))};
}

/* The largest of 1, 2 or 5 times a power of ten that is at most 130 pixels long, in metres. */
static double grid_step(const Canvas *canvas)
{
    double most = 130 / canvas->scale, power = pow(10, floor(log10(most)));
    return power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
}

static void set_colour(cairo_t *cairo, Colour colour, double opacity)
{
    cairo_set_source_rgba(cairo, colour.red, colour.green, colour.blue, opacity);
}

/* A few agents each get a colour. In a crowd, hue is the way that an agent went from start to end,
 * so that streams and lanes stand out. */
static Colour colour_of(const Canvas *canvas, size_t index)
{
    if (canvas->tracks->count <= COUNT_OF(PALETTE))
        return PALETTE[index];
    const Track *track = &canvas->tracks->items[index];
    ThrongVec2 start = track->points[0], end = track->points[track->count - 1];
    double hue = atan2f(end.y - start.y, end.x - start.x) + 3.7; /* blue goes east, orange west */
    return (Colour){0.47 + 0.45 * cos(hue), 0.45 + 0.26 * cos(hue - 2.1),
                    0.44 + 0.44 * cos(hue + 2.1)};
}

/* `anchor` is 0 to put the text's left end at x, 0.5 for its middle, 1 for its right end. */
static void draw_text(cairo_t *cairo, const char *text, Pixel at, double anchor, double size,
                      Colour colour)
{
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, text, &extents);
    set_colour(cairo, colour, 1);
    cairo_move_to(cairo, at.x - anchor * extents.x_advance, at.y);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

static void trace_circle(cairo_t *cairo, Pixel centre, double radius)
{
    cairo_new_sub_path(cairo);
    cairo_arc(cairo, centre.x, centre.y, radius, 0, 2 * M_PI);
}

static void trace_cross(cairo_t *cairo, Pixel centre, double arm)
{
    for (int side = -1; side <= 1; side += 2) {
        cairo_move_to(cairo, centre.x - arm, centre.y - side * arm);
        cairo_line_to(cairo, centre.x + arm, centre.y + side * arm);
    }
}

static void trace_line(const Canvas *canvas, const ThrongVec2 *points, size_t count)
{
    cairo_new_sub_path(canvas->cairo);
    for (size_t i = 0; i < count; i++) {
        Pixel at = to_pixel(canvas, points[i]);
        if (isnan(points[i].x))
            cairo_new_sub_path(canvas->cairo);
        else
            cairo_line_to(canvas->cairo, at.x, at.y);
    }
}

static void draw_ground(const Canvas *canvas)
{
    cairo_t *cairo = canvas->cairo;
    set_colour(cairo, GROUND, 1);
    cairo_paint(cairo);
    double step = grid_step(canvas), spacing = step * canvas->scale;
    Pixel corner = to_pixel(canvas, (ThrongVec2){floor(canvas->view.min.x / step) * step,
                                                 ceil(canvas->view.max.y / step) * step});
    for (int line = 0; line <= LONGEST_SIDE / spacing + 1; line++) {
        cairo_rectangle(cairo, floor(corner.x + line * spacing), HEADER_HEIGHT, 1, canvas->height);
        cairo_rectangle(cairo, MARGIN, floor(corner.y + line * spacing), canvas->width, 1);
    }
    set_colour(cairo, GRID, 1);
    cairo_fill(cairo);
}

static void draw_obstacle(const Canvas *canvas, const ThrongShape *shape)
{
    cairo_t *cairo = canvas->cairo;
    if (shape->vertex_count == 0)
        trace_circle(cairo, to_pixel(canvas, shape->centre), shape->radius * canvas->scale);
    for (size_t ring = 0, first = 0; first < shape->vertex_count; ring++) {
        size_t end = ring < shape->ring_count ? shape->ring_ends[ring] : shape->vertex_count;
        trace_line(canvas, shape->vertices + first, end - first);
        cairo_close_path(cairo);
        first = end;
    }
    set_colour(cairo, WALL, 1);
    cairo_set_fill_rule(cairo, CAIRO_FILL_RULE_EVEN_ODD);
    cairo_fill_preserve(cairo);
    cairo_set_line_width(cairo, 0.6); /* keeps thin walls visible and closes seams */
    cairo_stroke(cairo);
}

/* 0 for a handful of agents, 1 for thousands. Lines and marks get finer and fainter with it. */
static double crowding(const Canvas *canvas)
{
    return fmin(fmax(log10(canvas->drawn / 8.0) / 2.8, 0), 1);
}

static void draw_path(const Canvas *canvas, size_t index)
{
    const Track *track = &canvas->tracks->items[index];
    trace_line(canvas, track->points, track->count);
    set_colour(canvas->cairo, colour_of(canvas, index), 0.95 - 0.65 * crowding(canvas));
    cairo_set_line_width(canvas->cairo, 2.4 - 1.75 * crowding(canvas));
    cairo_stroke(canvas->cairo);
}

static void draw_start(const Canvas *canvas, size_t index)
{
    cairo_t *cairo = canvas->cairo;
    const Track *track = &canvas->tracks->items[index];
    Colour colour = colour_of(canvas, index);
    size_t agent = index * canvas->tracks->stride;
    double fine = crowding(canvas);

    Pixel start = to_pixel(canvas, track->points[0]);
    double radius = fmax(track->radius * canvas->scale * (1 - 0.6 * fine), 5 - 3.8 * fine);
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
    cairo_t *cairo = canvas->cairo;
    ThrongVec2 goal;
    if (!scene_goal(canvas->scene, index * canvas->tracks->stride, &goal))
        return;
    double fine = crowding(canvas), width = 2.4 - 1.7 * fine;
    trace_cross(cairo, to_pixel(canvas, goal), 7 - 5.4 * fine);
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
    cairo_t *cairo = canvas->cairo;
    cairo_save(cairo);
    cairo_rectangle(cairo, MARGIN, HEADER_HEIGHT, canvas->width, canvas->height);
    cairo_clip(cairo);
    draw_ground(canvas);
    for (size_t i = 0; i < canvas->scene->obstacle_count; i++)
        draw_obstacle(canvas, &canvas->scene->obstacles[i]);
    draw_each_track(canvas, draw_path);
    draw_each_track(canvas, draw_start);
    draw_each_track(canvas, draw_goal);
    cairo_restore(cairo);
}

static void draw_header(const Canvas *canvas, const char *caption)
{
    cairo_t *cairo = canvas->cairo;
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
    draw_text(cairo, canvas->scene->name, (Pixel){MARGIN, 38}, 0, 21, INK);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    draw_text(cairo, caption, (Pixel){MARGIN, 61}, 0, 14, NOTE);
}

static void draw_legend(const Canvas *canvas, double y)
{
    cairo_t *cairo = canvas->cairo;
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

static void draw_scale_bar(const Canvas *canvas, double y)
{
    cairo_t *cairo = canvas->cairo;
    double metres = grid_step(canvas), right = MARGIN + canvas->width;
    double left = right - metres * canvas->scale;
    cairo_move_to(cairo, left, y - 9);
    cairo_line_to(cairo, left, y - 2);
    cairo_line_to(cairo, right, y - 2);
    cairo_line_to(cairo, right, y - 9);
    set_colour(cairo, INK, 1);
    cairo_set_line_width(cairo, 1.5);
    cairo_stroke(cairo);
    char label[32];
    snprintf(label, sizeof label, "%g m", metres);
    draw_text(cairo, label, (Pixel){left - 10, y}, 1, 14, INK);
}

static cairo_status_t draw_page(Canvas *canvas, cairo_surface_t *surface, const char *caption)
{
    cairo_t *cairo = canvas->cairo = cairo_create(surface);
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, font);
    cairo_font_options_destroy(font);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    set_colour(cairo, PAPER, 1);
    cairo_paint(cairo);

    double footer = HEADER_HEIGHT + canvas->height + 32;
    draw_header(canvas, caption);
    draw_map(canvas);
    draw_legend(canvas, footer);
    draw_scale_bar(canvas, footer);
    cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    return status;
}

static cairo_status_t write_bytes(void *output, const unsigned char *bytes, unsigned size)
{
    return output_write(output, bytes, size) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

bool plot_write(Output *output, const Scene *scene, Tracks *tracks, const char *caption)
{
    Canvas canvas = lay_out(scene, tracks);
    tracks_coarsen(tracks, PATH_ERROR / canvas.scale);

    int width = canvas.width + 2 * MARGIN, height = canvas.height + HEADER_HEIGHT + FOOTER_HEIGHT;
    bool svg = has_suffix(output->path, ".svg");
    cairo_surface_t *surface =
        svg ? cairo_svg_surface_create_for_stream(write_bytes, output, width, height)
            : cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_status_t status = draw_page(&canvas, surface, caption);
    if (!status && !svg)
        status = cairo_surface_write_to_png_stream(surface, write_bytes, output);
    cairo_surface_finish(surface);
    if (!status)
        status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);

    if (status && status != CAIRO_STATUS_WRITE_ERROR) /* which the output has reported */
        fail("cannot draw %s: %s", output->path, cairo_status_to_string(status));
    return !status;
}
