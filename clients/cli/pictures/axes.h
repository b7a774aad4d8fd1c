/* A part of the page with two labelled axes. */
#pragma once

#include "cli/pictures/picture.h"

/* Pixels to leave left of the axes and below them. */
#define AXES_LEFT  62.0
#define AXES_BELOW 64.0

typedef struct Axis {
    const char *label;
    double least, most;
} Axis;

typedef struct Axes {
    cairo_t *cairo;
    Pixel corner; /* top left */
    double width, height;
    Axis x, y;
} Axes;

/* The first tick that is no less than a value, and above 0. */
double round_up_to_tick(double value);

/* Draws empty axes below the header, and returns them. */
Axes axes_draw(cairo_t *cairo, double width, double height, Axis x, Axis y);
Pixel axes_pixel(const Axes *axes, double x, double y);

/* Draws one line of a legend in the top left corner. `place` counts lines from the top. */
void axes_draw_legend(const Axes *axes, int place, Colour colour, const char *text);
