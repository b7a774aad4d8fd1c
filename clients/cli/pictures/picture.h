/* What the command's pictures share: the page and its file, text, and a map of the ground.
 * Lengths are in pixels. */
#pragma once

#include <cairo.h>

#include "cli/formats/output.h"
#include "cli/scene.h"

#define MARGIN        28.0
#define HEADER_HEIGHT 76.0

typedef struct Colour {
    double red, green, blue;
} Colour;

extern const Colour PAPER, GROUND, GRID, WALL, INK, NOTE, BLUE, ORANGE;

Colour colour_of_direction(double angle); /* radians */
Colour colour_between(Colour from, Colour to, double share);

typedef struct Pixel {
    double x, y;
} Pixel;

/* A part of the page that shows a part of the ground. */
typedef struct Map {
    cairo_t *cairo;
    Pixel corner; /* top left */
    double width, height;
    ThrongBox view; /* m */
    double scale;   /* pixels to the metre */
} Map;

typedef void Painter(cairo_t *cairo, void *context);

/* Refuses a name that ends in neither .png nor .svg. Standard output gets PNG. */
bool plot_check_name(const char *path);

bool picture_write(Output *output, int width, int height, Painter *painter, void *context);

/* A blank page, for a caller that has a surface of its own. */
cairo_t *picture_begin(cairo_surface_t *surface);

void set_colour(cairo_t *cairo, Colour colour, double opacity);
void trace_circle(cairo_t *cairo, Pixel centre, double radius);
void draw_header(cairo_t *cairo, const char *title, const char *caption);

/* `anchor` is 0 to put the text's left end at x, 0.5 for its middle, 1 for its right end. */
void draw_text(cairo_t *cairo, const char *text, Pixel at, double anchor, double size,
               Colour colour);

/* Below the header. It shows more than the view where that is needed to fill the least size. */
Map map_fit(ThrongBox view, double longest, double least_width, double least_height);

/* Draws the ground and the obstacles. What is drawn until the end stays inside the map. */
void map_begin(const Map *map, const Scene *scene);
void map_end(const Map *map);
void draw_obstacles(const Map *map, const Scene *scene);

Pixel to_pixel(const Map *map, ThrongVec2 point);

/* A point that is NaN breaks the line. */
void trace_line(const Map *map, const ThrongVec2 *points, size_t count);

/* It ends at the map's right edge. */
void draw_scale_bar(const Map *map, double y);
