#include "cli/pictures/picture.h"

#include <cairo-svg.h>
#include <math.h>
#include <strings.h>

#define WIDEST_GRID 130 /* pixels between grid lines */
#define FARTHEST    1e6 /* pixels; cairo's fixed-point coordinates wrap not far beyond */

const Colour PAPER = {1, 1, 1}, GROUND = {0.975, 0.975, 0.965}, GRID = {0.91, 0.91, 0.90},
             WALL = {0.72, 0.74, 0.77}, INK = {0.12, 0.14, 0.17}, NOTE = {0.42, 0.45, 0.49},
             BLUE = {0.00, 0.45, 0.70}, ORANGE = {0.84, 0.37, 0.00};

static bool has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

bool picture_check_name(const char *path)
{
    return !path || is_standard_stream(path) || has_suffix(path, ".png") ||
           has_suffix(path, ".svg") || fail("--plot: the name %s must end in .png or .svg", path);
}

void set_colour(cairo_t *cairo, Colour colour, double opacity)
{
    cairo_set_source_rgba(cairo, colour.red, colour.green, colour.blue, opacity);
}

void fill(cairo_t *cairo, Colour colour, double opacity)
{
    set_colour(cairo, colour, opacity);
    cairo_fill(cairo);
}

void stroke(cairo_t *cairo, Colour colour, double opacity, double width)
{
    set_colour(cairo, colour, opacity);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

Colour colour_of_direction(double angle)
{
    double hue = angle + 3.7; /* blue goes east, orange west */
    return (Colour){0.47 + 0.45 * cos(hue), 0.45 + 0.26 * cos(hue - 2.1),
                    0.44 + 0.44 * cos(hue + 2.1)};
}

Colour colour_between(Colour from, Colour to, double share)
{
    return (Colour){from.red + (to.red - from.red) * share,
                    from.green + (to.green - from.green) * share,
                    from.blue + (to.blue - from.blue) * share};
}

Colour colour_on_ramp(const Colour *stops, size_t count, double share)
{
    double last = (double)count - 1, place = share * last;
    size_t stop = (size_t)fmin(place, last - 1);
    return colour_between(stops[stop], stops[stop + 1], place - (double)stop);
}

void draw_text(cairo_t *cairo, Pixel at, double anchor, double size, Colour colour,
               const char *format, ...)
{
    char *text = FORMAT_ARGUMENTS(format);
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, text, &extents);
    set_colour(cairo, colour, 1);
    cairo_move_to(cairo, at.x - anchor * extents.x_advance, at.y);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
    free(text);
}

void trace_circle(cairo_t *cairo, Pixel centre, double radius)
{
    cairo_new_sub_path(cairo);
    cairo_arc(cairo, centre.x, centre.y, radius, 0, 2 * M_PI);
}

void draw_header(cairo_t *cairo, const char *title, const char *format, ...)
{
    char *caption = FORMAT_ARGUMENTS(format);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
    draw_text(cairo, (Pixel){MARGIN, 38}, 0, 21, INK, "%s", title);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    draw_text(cairo, (Pixel){MARGIN, 61}, 0, 14, NOTE, "%s", caption);
    free(caption);
}

MapPanel map_fit(ThrongBox view, double longest, double least_width, double least_height)
{
    MapPanel map = {.corner = {MARGIN, HEADER_HEIGHT}, .scale = longest / box_longest_side(view)};
    double width = (view.max.x - view.min.x) * map.scale;
    double height = (view.max.y - view.min.y) * map.scale;
    map.width = round(fmax(width, least_width));
    map.height = round(fmax(height, least_height));
    map.view = box_widened(view, (map.width - width) / 2 / map.scale,
                           (map.height - height) / 2 / map.scale);
    return map;
}

Pixel to_pixel(const MapPanel *map, ThrongVec2 point)
{
    double x = map->corner.x + ((double)point.x - map->view.min.x) * map->scale;
    double y = map->corner.y + ((double)map->view.max.y - point.y) * map->scale;
    return (Pixel){fmax(-FARTHEST, fmin(x, FARTHEST)), fmax(-FARTHEST, fmin(y, FARTHEST))};
}

void trace_line(const MapPanel *map, const ThrongVec2 *points, size_t count)
{
    cairo_new_sub_path(map->cairo);
    for (size_t i = 0; i < count; i++) {
        Pixel at = to_pixel(map, points[i]);
        if (isnan(points[i].x))
            cairo_new_sub_path(map->cairo);
        else
            cairo_line_to(map->cairo, at.x, at.y);
    }
}

double round_step(double most)
{
    double power = pow(10, floor(log10(most)));
    return power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
}

/* Metres between the lines of the grid. */
static double grid_step(const MapPanel *map)
{
    return round_step(WIDEST_GRID / map->scale);
}

static void draw_ground(const MapPanel *map)
{
    cairo_t *cairo = map->cairo;
    set_colour(cairo, GROUND, 1);
    cairo_paint(cairo);
    double step = grid_step(map), spacing = step * map->scale;
    Pixel first = to_pixel(map, (ThrongVec2){floor(map->view.min.x / step) * step,
                                             ceil(map->view.max.y / step) * step});
    for (int line = 0; line <= fmax(map->width, map->height) / spacing + 1; line++) {
        cairo_rectangle(cairo, floor(first.x + line * spacing), map->corner.y, 1, map->height);
        cairo_rectangle(cairo, map->corner.x, floor(first.y + line * spacing), map->width, 1);
    }
    fill(cairo, GRID, 1);
}

static void draw_obstacle(const MapPanel *map, const ThrongShape *shape)
{
    cairo_t *cairo = map->cairo;
    if (shape->vertex_count == 0)
        trace_circle(cairo, to_pixel(map, shape->centre), shape->radius * map->scale);
    for (size_t ring = 0, first = 0; first < shape->vertex_count; ring++) {
        size_t end = ring < shape->ring_count ? shape->ring_ends[ring] : shape->vertex_count;
        trace_line(map, shape->vertices + first, end - first);
        cairo_close_path(cairo);
        first = end;
    }
    set_colour(cairo, WALL, 1);
    cairo_set_fill_rule(cairo, CAIRO_FILL_RULE_EVEN_ODD);
    cairo_fill_preserve(cairo);
    stroke(cairo, WALL, 1, 0.6); /* keeps thin walls visible and closes seams */
}

void draw_obstacles(const MapPanel *map, const SceneInfo *scene)
{
    for (size_t i = 0; i < scene->obstacle_count; i++)
        draw_obstacle(map, &scene->obstacles[i]);
}

void map_begin(const MapPanel *map, const SceneInfo *scene)
{
    cairo_save(map->cairo);
    cairo_rectangle(map->cairo, map->corner.x, map->corner.y, map->width, map->height);
    cairo_clip(map->cairo);
    draw_ground(map);
    draw_obstacles(map, scene);
}

void map_end(const MapPanel *map)
{
    cairo_restore(map->cairo);
}

void draw_scale_bar(const MapPanel *map, double y)
{
    cairo_t *cairo = map->cairo;
    double metres = grid_step(map), right = map->corner.x + map->width;
    double left = right - metres * map->scale;
    cairo_move_to(cairo, left, y - 9);
    cairo_line_to(cairo, left, y - 2);
    cairo_line_to(cairo, right, y - 2);
    cairo_line_to(cairo, right, y - 9);
    stroke(cairo, INK, 1, 1.5);
    draw_text(cairo, (Pixel){left - 10, y}, 1, 14, INK, "%g m", metres);
}

static cairo_status_t write_bytes(void *output, const unsigned char *bytes, unsigned size)
{
    return output_write(output, bytes, size) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

cairo_t *picture_open(Output *output, int width, int height)
{
    cairo_surface_t *surface =
        output && has_suffix(output->path, ".svg")
            ? cairo_svg_surface_create_for_stream(write_bytes, output, width, height)
            : cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *cairo = cairo_create(surface);
    cairo_surface_destroy(surface); /* `cairo` keeps a reference */
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, font);
    cairo_font_options_destroy(font);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    set_colour(cairo, PAPER, 1);
    cairo_paint(cairo);
    return cairo;
}

bool picture_close(cairo_t *cairo, Output *output)
{
    cairo_surface_t *surface = cairo_get_target(cairo);
    cairo_status_t status = cairo_status(cairo);
    if (!status && !has_suffix(output->path, ".svg"))
        status = cairo_surface_write_to_png_stream(surface, write_bytes, output);
    cairo_surface_finish(surface);
    if (!status)
        status = cairo_surface_status(surface);
    cairo_destroy(cairo);

    if (status && status != CAIRO_STATUS_WRITE_ERROR) /* the output reports a write error */
        fail("cannot draw %s: %s", output->path, cairo_status_to_string(status));
    return !status;
}
