#include "cli/pictures/axes.h"

#include <math.h>

/* About six such steps span the range. */
static double tick_step(double range)
{
    return round_step(range / 4);
}

double round_up_to_tick(double value)
{
    return value > 0 ? ceil(value / tick_step(value)) * tick_step(value) : 1;
}

Pixel axes_pixel(const Axes *axes, double x, double y)
{
    double across = (x - axes->x.least) / (axes->x.most - axes->x.least);
    double up = (y - axes->y.least) / (axes->y.most - axes->y.least);
    return (Pixel){axes->corner.x + across * axes->width, axes->corner.y + (1 - up) * axes->height};
}

static void draw_ticks(const Axes *axes, const Axis *axis)
{
    const double slack = 1e-6; /* ticks */
    cairo_t *cairo = axes->cairo;
    bool is_x = axis == &axes->x;
    double step = tick_step(axis->most - axis->least);
    for (long tick = lround(ceil(axis->least / step - slack));
         (double)tick <= axis->most / step + slack; tick++) {
        double value = (double)tick * step;
        Pixel at = axes_pixel(axes, is_x ? value : axes->x.least, is_x ? axes->y.least : value);
        if (is_x)
            cairo_rectangle(cairo, floor(at.x), axes->corner.y, 1, axes->height);
        else
            cairo_rectangle(cairo, axes->corner.x, floor(at.y), axes->width, 1);
        fill(cairo, GRID, 1);
        draw_text(cairo, is_x ? (Pixel){at.x, at.y + 20} : (Pixel){at.x - 8, at.y + 5},
                  is_x ? 0.5 : 1, 13, NOTE, "%.8g", value);
    }
}

Axes axes_draw(cairo_t *cairo, double width, double height, Axis x, Axis y)
{
    Pixel corner = {MARGIN + AXES_LEFT, HEADER_HEIGHT};
    Axes axes = {cairo, corner, width, height, x, y};
    cairo_rectangle(cairo, corner.x, corner.y, width, height);
    fill(cairo, GROUND, 1);
    draw_ticks(&axes, &axes.x);
    draw_ticks(&axes, &axes.y);
    draw_text(cairo, (Pixel){corner.x + width / 2, corner.y + height + 44}, 0.5, 14, INK, "%s",
              x.label);
    cairo_save(cairo);
    cairo_translate(cairo, corner.x - AXES_LEFT + 10, corner.y + height / 2);
    cairo_rotate(cairo, -M_PI / 2);
    draw_text(cairo, (Pixel){0, 0}, 0.5, 14, INK, "%s", y.label);
    cairo_restore(cairo);
    return axes;
}

void axes_draw_legend(const Axes *axes, int place, Colour colour, const char *text)
{
    Pixel at = {axes->corner.x + 16, axes->corner.y + 26 + 22 * place};
    cairo_rectangle(axes->cairo, at.x, at.y - 7, 22, 4);
    fill(axes->cairo, colour, 1);
    draw_text(axes->cairo, (Pixel){at.x + 30, at.y}, 0, 14, INK, "%s", text);
}
