#include "cli/pictures/figure.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "cli/report.h"

/* Lengths are in pixels. */
#define PANEL_SMALL  400.0
#define PANEL_LARGE  620.0 /* when there are few */
#define GUTTER       24.0
#define CAPTION      22.0 /* above a panel */
#define FOOT         38.0 /* and below it */
#define ARROW_HEAD   7.0
#define LABEL_RADIUS 6.0  /* of the smallest disc that shows its label */
#define BAR_LABEL    34.0 /* the room that one takes */
#define NOTE_LINE    19.0

#define INK_OF(name)   THRONG__V1__INK__INK_##name
#define SHAPE_OF(name) THRONG__V1__MARK_SHAPE__MARK_SHAPE_##name

typedef struct Pen {
    Colour colour;
    double width;
    double fill; /* opacity */
} Pen;

static const Pen PENS[] = {
    [INK_OF(VALUE)] = {{0, 0, 0}, 1.6, 0.85},
    [INK_OF(SELF)] = {{0.00, 0.45, 0.70}, 1.6, 0.9},
    [INK_OF(OTHER)] = {{0.50, 0.53, 0.57}, 1.3, 0.75},
    [INK_OF(THREAT)] = {{0.80, 0.15, 0.15}, 1.3, 0.9},
    [INK_OF(WALL)] = {{0.35, 0.37, 0.40}, 1.6, 0.9},
    [INK_OF(ROUTE)] = {{0.00, 0.62, 0.45}, 1.6, 0.9},
    [INK_OF(CHOICE)] = {{0.05, 0.05, 0.10}, 2.2, 0.9},
    [INK_OF(GUIDE)] = {{0.76, 0.78, 0.80}, 0.8, 0},
};

static const Colour SHADES[] = {
    {1.00, 0.97, 0.80}, {0.99, 0.78, 0.40}, {0.93, 0.46, 0.22}, {0.62, 0.15, 0.35}};

typedef struct Scale {
    double low, high;
    bool used;
} Scale;

typedef struct Figure {
    const Scene *scene;
    const Sketch *sketch;
    size_t columns;
    double side; /* of a panel */
} Figure;

static void scale_include(Scale *scale, double value)
{
    scale->low = fmin(scale->low, value);
    scale->high = fmax(scale->high, value);
    scale->used = true;
}

static Scale scale_of(const Layer *layer)
{
    Scale fitted = {0};
    for (size_t i = 0; i < layer->n_marks; i++)
        if (layer->marks[i]->ink == INK_OF(VALUE))
            scale_include(&fitted, layer->marks[i]->value);
    for (size_t i = 0; i < layer->n_bars; i++)
        scale_include(&fitted, layer->bars[i]->value);
    return layer->low == layer->high ? fitted : (Scale){layer->low, layer->high, true};
}

/* From 0 to 1, and 0 on a scale that has no length. */
static double share_of(Scale scale, double value)
{
    return fmin(fmax((value - scale.low) / (scale.high - scale.low), 0), 1);
}

static Colour shade(double share)
{
    const int last = COUNT_OF(SHADES) - 1;
    double place = share * last;
    int below = (int)fmin(place, last - 1);
    Colour a = SHADES[below], b = SHADES[below + 1];
    double t = place - below;
    return (Colour){a.red + (b.red - a.red) * t, a.green + (b.green - a.green) * t,
                    a.blue + (b.blue - a.blue) * t};
}

static Pixel point_of(const Map *map, const Mark *mark, size_t i)
{
    return to_pixel(map, (ThrongVec2){mark->points[2 * i], mark->points[2 * i + 1]});
}

static void trace_arrow_head(cairo_t *cairo, Pixel from, Pixel to)
{
    double length = fmin(ARROW_HEAD, hypot(to.x - from.x, to.y - from.y) / 2);
    double angle = atan2(from.y - to.y, from.x - to.x);
    for (int side = -1; side <= 1; side += 2) {
        cairo_move_to(cairo, to.x, to.y);
        cairo_rel_line_to(cairo, length * cos(angle + 0.45 * side),
                          length * sin(angle + 0.45 * side));
    }
}

static void trace_mark(const Map *map, const Mark *mark)
{
    size_t count = mark->n_points / 2;
    if (mark->shape == SHAPE_OF(DISC)) {
        trace_circle(map->cairo, point_of(map, mark, 0), mark->radius * map->scale);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        Pixel at = point_of(map, mark, i);
        cairo_line_to(map->cairo, at.x, at.y);
    }
    if (mark->shape == SHAPE_OF(ARROW) && count > 1)
        trace_arrow_head(map->cairo, point_of(map, mark, count - 2),
                         point_of(map, mark, count - 1));
}

static void draw_mark(const Map *map, const Mark *mark, Scale scale)
{
    Pen pen = PENS[(size_t)mark->ink < COUNT_OF(PENS) ? mark->ink : INK_OF(OTHER)];
    if (mark->ink == INK_OF(VALUE))
        pen.colour = shade(share_of(scale, mark->value));
    bool solid = pen.fill > 0 && (mark->shape == SHAPE_OF(DISC) || mark->shape == SHAPE_OF(AREA));
    trace_mark(map, mark);
    set_colour(map->cairo, pen.colour, solid ? pen.fill : 1);
    cairo_set_line_width(map->cairo, pen.width);
    (solid ? cairo_fill : cairo_stroke)(map->cairo);
}

static void draw_label(const Map *map, const Mark *mark)
{
    Pixel at = point_of(map, mark, mark->n_points / 2 - 1);
    double radius = mark->radius * map->scale, size = fmin(radius, 13);
    if (mark->shape != SHAPE_OF(DISC) || mark->ink == INK_OF(GUIDE))
        draw_text(map->cairo, mark->label, (Pixel){at.x + 5, at.y - radius - 5}, 0, 12, INK);
    else if (radius >= LABEL_RADIUS)
        draw_text(map->cairo, mark->label, (Pixel){at.x, at.y + 0.36 * size}, 0.5, size, PAPER);
}

/* Shading goes under the scene, so that it hides no one, and all else over it. */
static bool is_ground(const Mark *mark)
{
    return mark->shape == SHAPE_OF(AREA) || mark->ink == INK_OF(GUIDE);
}

static void draw_marks(const Map *map, const Layer *layer, bool ground)
{
    Scale scale = scale_of(layer);
    for (size_t i = 0; i < layer->n_marks; i++)
        if (layer->marks[i]->n_points >= 2 && is_ground(layer->marks[i]) == ground)
            draw_mark(map, layer->marks[i], scale);
    for (size_t i = 0; i < layer->n_marks && !ground; i++)
        if (layer->marks[i]->n_points >= 2 && *layer->marks[i]->label)
            draw_label(map, layer->marks[i]);
}

static void draw_number(cairo_t *cairo, double value, Pixel at, double anchor)
{
    char text[32];
    snprintf(text, sizeof text, "%.3g", value);
    draw_text(cairo, text, at, anchor, 12, NOTE);
}

static void draw_key(cairo_t *cairo, Scale scale, Pixel at)
{
    const int steps = 40;
    const double step = 3, indent = 40;
    for (int i = 0; i < steps; i++) {
        cairo_rectangle(cairo, at.x + indent + i * step, at.y - 10, step, 10);
        set_colour(cairo, shade((double)i / (steps - 1)), 1);
        cairo_fill(cairo);
    }
    draw_number(cairo, scale.low, (Pixel){at.x + indent - 5, at.y}, 1);
    draw_number(cairo, scale.high, (Pixel){at.x + indent + steps * step + 5, at.y}, 0);
}

static void draw_map(const Figure *figure, const Map *map, const Layer *layer)
{
    const Layer *scene = figure->sketch->layers[0];
    map_begin(map, figure->scene);
    draw_marks(map, layer, true);
    if (layer != scene)
        draw_marks(map, scene, false);
    draw_marks(map, layer, false);
    map_end(map);

    Pixel foot = {map->corner.x, map->corner.y + map->height + 18};
    if (layer == scene)
        draw_scale_bar(map, foot.y);
    if (scale_of(layer).used)
        draw_key(map->cairo, scale_of(layer), foot);
}

static void draw_chart(const Map *panel, const Layer *layer)
{
    cairo_t *cairo = panel->cairo;
    Scale scale = scale_of(layer);
    double left = panel->corner.x + 44, bottom = panel->corner.y + panel->height;
    double width = (panel->width - 44) / layer->n_bars;
    size_t every = ceil(BAR_LABEL / width);
    cairo_rectangle(cairo, left, panel->corner.y, panel->width - 44, panel->height);
    set_colour(cairo, GROUND, 1);
    cairo_fill(cairo);
    draw_number(cairo, scale.high, (Pixel){left - 5, panel->corner.y + 10}, 1);
    draw_number(cairo, scale.low, (Pixel){left - 5, bottom}, 1);
    for (size_t i = 0; i < layer->n_bars; i++) {
        const Throng__V1__Bar *bar = layer->bars[i];
        double height = fmax(share_of(scale, bar->value) * panel->height, 1);
        cairo_rectangle(cairo, left + (i + 0.1) * width, bottom - height, 0.8 * width, height);
        set_colour(cairo, bar->chosen ? PENS[INK_OF(SELF)].colour : WALL, 1);
        cairo_fill(cairo);
        if (i % every == (layer->n_bars - 1) / 2 % every)
            draw_text(cairo, bar->label, (Pixel){left + (i + 0.5) * width, bottom + 16}, 0.5, 12,
                      NOTE);
    }
}

static void draw_notes(const Map *panel, const Sketch *sketch)
{
    double line = fmin(NOTE_LINE, panel->height / (2.2 * sketch->n_notes + 1));
    for (size_t i = 0; i < sketch->n_notes; i++) {
        Pixel at = {panel->corner.x, panel->corner.y + (2.2 * i + 0.6) * line};
        draw_text(panel->cairo, sketch->notes[i]->name, at, 0, 0.62 * line, NOTE);
        at.y += line;
        draw_text(panel->cairo, sketch->notes[i]->text, at, 0, 0.72 * line, INK);
    }
}

static Map place_panel(const Figure *figure, cairo_t *cairo, size_t index)
{
    const Throng__V1__Box *view = figure->sketch->view;
    float x = (view->min_x + view->max_x) / 2, y = (view->min_y + view->max_y) / 2;
    float half = fmaxf(fmaxf(view->max_x - x, view->max_y - y), 0.1f);
    size_t column = index % figure->columns, row = index / figure->columns;
    return (Map){
        .cairo = cairo,
        .corner = {MARGIN + column * (figure->side + GUTTER),
                   HEADER_HEIGHT + CAPTION + row * (CAPTION + figure->side + FOOT)},
        .width = figure->side,
        .height = figure->side,
        .view = {{x - half, y - half}, {x + half, y + half}},
        .scale = figure->side / (2 * half),
    };
}

static void draw_page(cairo_t *cairo, void *context)
{
    const Figure *figure = context;
    const Sketch *sketch = figure->sketch;
    char caption[96];
    snprintf(caption, sizeof caption, "agent %u at frame %" PRIu64, sketch->agent, sketch->frame);
    draw_header(cairo, figure->scene->name, caption);
    for (size_t i = 0; i < sketch->n_layers; i++) {
        const Layer *layer = sketch->layers[i];
        Map panel = place_panel(figure, cairo, i);
        draw_text(cairo, layer->caption, (Pixel){panel.corner.x, panel.corner.y - 7}, 0, 13, INK);
        if (layer->n_bars > 0)
            draw_chart(&panel, layer);
        else
            draw_map(figure, &panel, layer);
    }
    Map last = place_panel(figure, cairo, sketch->n_layers);
    draw_notes(&last, sketch);
}

bool figure_write(Output *output, const Scene *scene, const Sketch *sketch)
{
    if (!sketch->view)
        return fail("the daemon sent a sketch without a view");
    size_t panels = sketch->n_layers + 1, columns = ceil(sqrt(panels));
    size_t rows = (panels + columns - 1) / columns;
    Figure figure = {scene, sketch, columns, columns > 2 ? PANEL_SMALL : PANEL_LARGE};
    return picture_write(output, 2 * MARGIN + columns * (figure.side + GUTTER) - GUTTER,
                         HEADER_HEIGHT + rows * (CAPTION + figure.side + FOOT), draw_page, &figure);
}
