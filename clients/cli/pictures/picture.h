/* What the command's pictures share: the page and its file, text, and a map of the ground.
 * Lengths are in pixels. */
#pragma once

#include <cairo.h>

#include "cli/formats/files.h"
#include "cli/scene.h"

#define MARGIN        28.0
#define HEADER_HEIGHT 76.0

typedef struct Colour {
    double red, green, blue;
} Colour;

/* INK is for text, and NOTE, a grey, for text that matters less. */
extern const Colour PAPER, GROUND, GRID, WALL, INK, NOTE, BLUE, ORANGE;

Colour colour_of_direction(double angle); /* radians */
Colour colour_between(Colour from, Colour to, double share);

/* The colour at `share`, from 0 to 1, of a gradient through evenly spaced stops. */
Colour colour_on_ramp(const Colour *stops, size_t count, double share);

typedef struct Pixel {
    double x, y;
} Pixel;

/* A part of the page that shows a part of the ground. */
typedef struct MapPanel {
    cairo_t *cairo;
    Pixel corner; /* top left */
    double width, height;
    ThrongBox view; /* m */
    double scale;   /* pixels to the metre */
} MapPanel;

/* Refuses a name that ends in neither .png nor .svg. Null passes, and so does "-" (PNG). */
bool picture_check_name(const char *path);

/* A blank page to draw on: SVG if the output's name ends in .svg, and else pixels. The output is
 * null for a page that stays in memory, which cairo_destroy frees. */
cairo_t *picture_open(Output *output, int width, int height);

/* Writes the page to the output that it was opened with, and frees the page. */
bool picture_close(cairo_t *cairo, Output *output);

/* The largest of 1, 2 or 5 times a power of ten that is at most `most`. */
double round_step(double most);

void set_colour(cairo_t *cairo, Colour colour, double opacity);

/* A trace_ function adds to the current path, which fill or stroke then draws. */
void fill(cairo_t *cairo, Colour colour, double opacity);
void stroke(cairo_t *cairo, Colour colour, double opacity, double width);

void trace_circle(cairo_t *cairo, Pixel centre, double radius);

/* `format` gives the caption under the title. */
void draw_header(cairo_t *cairo, const char *title, const char *format, ...) PRINTF_LIKE(3);

/* `anchor` is 0 to put the text's left end at x, 0.5 for its middle, 1 for its right end. */
void draw_text(cairo_t *cairo, Pixel at, double anchor, double size, Colour colour,
               const char *format, ...) PRINTF_LIKE(6);

/* A map below the header. `longest` is the length of its longer side. The view is widened if the
 * map would be smaller than the least width or height. */
MapPanel map_fit(ThrongBox view, double longest, double least_width, double least_height);

/* Draws the ground and the obstacles. Drawing is clipped to the map until map_end. */
void map_begin(const MapPanel *map, const SceneInfo *scene);
void map_end(const MapPanel *map);
void draw_obstacles(const MapPanel *map, const SceneInfo *scene);

Pixel to_pixel(const MapPanel *map, ThrongVec2 point);

/* A point that is NaN breaks the line. */
void trace_line(const MapPanel *map, const ThrongVec2 *points, size_t count);

/* The bar ends at the map's right edge. */
void draw_scale_bar(const MapPanel *map, double y);
