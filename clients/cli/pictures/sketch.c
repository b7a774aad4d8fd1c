#include "cli/pictures/sketch.h"

#include <inttypes.h>
#include <math.h>

/* Lengths are in pixels. */
#define PANEL_SMALL  400.0
#define PANEL_LARGE  620.0 /* for at most two columns */
#define GUTTER       24.0
#define CAPTION      22.0 /* above a panel */
#define FOOT         38.0 /* below a panel */
#define ARROW_HEAD   7.0
#define LABEL_RADIUS 6.0  /* of the smallest disc that shows its label */
#define BAR_LABEL    34.0 /* the width that a bar's label takes */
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

typedef struct ColourScale {
    double low, high;
    bool used; /* the layer has values, so it needs a key */
} ColourScale;

typedef struct SketchPage {
    const SceneInfo *scene;
    const WireSketch *sketch;
    size_t columns;
    double side; /* of a panel */
} SketchPage;

static void scale_include(ColourScale *scale, double value)
{
    scale->low = fmin(scale->low, value);
    scale->high = fmax(scale->high, value);
    scale->used = true;
}

static ColourScale scale_of(const WireLayer *layer)
{
    ColourScale fitted = {0};
    for (size_t i = 0; i < layer->n_marks; i++)
        if (layer->marks[i]->ink == INK_OF(VALUE))
            scale_include(&fitted, layer->marks[i]->value);
    for (size_t i = 0; i < layer->n_bars; i++)
        scale_include(&fitted, layer->bars[i]->value);
    return layer->low == layer->high ? fitted : (ColourScale){layer->low, layer->high, true};
}

/* The value's place on the scale, from 0 to 1. It is 0 if the scale has no length. */
static double share_of(ColourScale scale, double value)
{
    return fmin(fmax((value - scale.low) / (scale.high - scale.low), 0), 1);
}

static Pixel point_of(const MapPanel *map, const WireMark *mark, size_t i)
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

static void trace_mark(const MapPanel *map, const WireMark *mark)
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

static void draw_mark(const MapPanel *map, const WireMark *mark, ColourScale scale)
{
    Pen pen = PENS[(size_t)mark->ink < COUNT_OF(PENS) ? mark->ink : INK_OF(OTHER)];
    if (mark->ink == INK_OF(VALUE))
        pen.colour = colour_on_ramp(SHADES, COUNT_OF(SHADES), share_of(scale, mark->value));
    bool solid = pen.fill > 0 && (mark->shape == SHAPE_OF(DISC) || mark->shape == SHAPE_OF(AREA));
    trace_mark(map, mark);
    set_colour(map->cairo, pen.colour, solid ? pen.fill : 1);
    cairo_set_line_width(map->cairo, pen.width);
    (solid ? cairo_fill : cairo_stroke)(map->cairo);
}

static void draw_label(const MapPanel *map, const WireMark *mark)
{
    Pixel at = point_of(map, mark, mark->n_points / 2 - 1);
    double radius = mark->radius * map->scale, size = fmin(radius, 13);
    if (mark->shape != SHAPE_OF(DISC) || mark->ink == INK_OF(GUIDE))
        draw_text(map->cairo, (Pixel){at.x + 5, at.y - radius - 5}, 0, 12, INK, "%s", mark->label);
    else if (radius >= LABEL_RADIUS)
        draw_text(map->cairo, (Pixel){at.x, at.y + 0.36 * size}, 0.5, size, PAPER, "%s",
                  mark->label);
}

/* Areas and guides go under the first layer's agents, so that they hide no one. */
static bool is_background(const WireMark *mark)
{
    return mark->shape == SHAPE_OF(AREA) || mark->ink == INK_OF(GUIDE);
}

static void draw_marks(const MapPanel *map, const WireLayer *layer, bool background)
{
    ColourScale scale = scale_of(layer);
    for (size_t i = 0; i < layer->n_marks; i++)
        if (layer->marks[i]->n_points >= 2 && is_background(layer->marks[i]) == background)
            draw_mark(map, layer->marks[i], scale);
    for (size_t i = 0; i < layer->n_marks && !background; i++)
        if (layer->marks[i]->n_points >= 2 && *layer->marks[i]->label)
            draw_label(map, layer->marks[i]);
}

static void draw_number(cairo_t *cairo, double value, Pixel at, double anchor)
{
    draw_text(cairo, at, anchor, 12, NOTE, "%.3g", value);
}

static void draw_key(cairo_t *cairo, ColourScale scale, Pixel at)
{
    const int steps = 40;
    const double step = 3, indent = 40;
    for (int i = 0; i < steps; i++) {
        cairo_rectangle(cairo, at.x + indent + i * step, at.y - 10, step, 10);
        fill(cairo, colour_on_ramp(SHADES, COUNT_OF(SHADES), (double)i / (steps - 1)), 1);
    }
    draw_number(cairo, scale.low, (Pixel){at.x + indent - 5, at.y}, 1);
    draw_number(cairo, scale.high, (Pixel){at.x + indent + steps * step + 5, at.y}, 0);
}

static void draw_map(const SketchPage *page, const MapPanel *map, const WireLayer *layer)
{
    const WireLayer *agents = page->sketch->layers[0]; /* drawn in every map */
    map_begin(map, page->scene);
    draw_marks(map, layer, true);
    if (layer != agents)
        draw_marks(map, agents, false);
    draw_marks(map, layer, false);
    map_end(map);

    Pixel foot = {map->corner.x, map->corner.y + map->height + 18};
    if (layer == agents)
        draw_scale_bar(map, foot.y);
    if (scale_of(layer).used)
        draw_key(map->cairo, scale_of(layer), foot);
}

static void draw_chart(const MapPanel *panel, const WireLayer *layer)
{
    cairo_t *cairo = panel->cairo;
    ColourScale scale = scale_of(layer);
    double left = panel->corner.x + 44, bottom = panel->corner.y + panel->height;
    double width = (panel->width - 44) / layer->n_bars;
    size_t every = ceil(BAR_LABEL / width); /* bars from one label to the next */
    cairo_rectangle(cairo, left, panel->corner.y, panel->width - 44, panel->height);
    fill(cairo, GROUND, 1);
    draw_number(cairo, scale.high, (Pixel){left - 5, panel->corner.y + 10}, 1);
    draw_number(cairo, scale.low, (Pixel){left - 5, bottom}, 1);
    for (size_t i = 0; i < layer->n_bars; i++) {
        const Throng__V1__Bar *bar = layer->bars[i];
        double height = fmax(share_of(scale, bar->value) * panel->height, 1);
        cairo_rectangle(cairo, left + (i + 0.1) * width, bottom - height, 0.8 * width, height);
        fill(cairo, bar->chosen ? PENS[INK_OF(SELF)].colour : WALL, 1);
        if (i % every == (layer->n_bars - 1) / 2 % every)
            draw_text(cairo, (Pixel){left + (i + 0.5) * width, bottom + 16}, 0.5, 12, NOTE, "%s",
                      bar->label);
    }
}

static void draw_notes(const MapPanel *panel, const WireSketch *sketch)
{
    double line = fmin(NOTE_LINE, panel->height / (2.2 * sketch->n_notes + 1));
    for (size_t i = 0; i < sketch->n_notes; i++) {
        Pixel at = {panel->corner.x, panel->corner.y + (2.2 * i + 0.6) * line};
        draw_text(panel->cairo, at, 0, 0.62 * line, NOTE, "%s", sketch->notes[i]->name);
        at.y += line;
        draw_text(panel->cairo, at, 0, 0.72 * line, INK, "%s", sketch->notes[i]->text);
    }
}

static MapPanel place_panel(const SketchPage *page, cairo_t *cairo, size_t index)
{
    const Throng__V1__Box *view = page->sketch->view;
    float x = (view->min_x + view->max_x) / 2, y = (view->min_y + view->max_y) / 2;
    float half = fmaxf(fmaxf(view->max_x - x, view->max_y - y), 0.1f);
    size_t column = index % page->columns, row = index / page->columns;
    return (MapPanel){
        .cairo = cairo,
        .corner = {MARGIN + column * (page->side + GUTTER),
                   HEADER_HEIGHT + CAPTION + row * (CAPTION + page->side + FOOT)},
        .width = page->side,
        .height = page->side,
        .view = {{x - half, y - half}, {x + half, y + half}},
        .scale = page->side / (2 * half),
    };
}

bool sketch_write(Output *output, const SceneInfo *scene, const WireSketch *sketch)
{
    if (!sketch->view)
        return fail("the daemon sent a sketch without a view");
    size_t panels = sketch->n_layers + 1, columns = ceil(sqrt(panels));
    size_t rows = (panels + columns - 1) / columns;
    SketchPage page = {scene, sketch, columns, columns > 2 ? PANEL_SMALL : PANEL_LARGE};
    cairo_t *cairo = picture_open(output, 2 * MARGIN + columns * (page.side + GUTTER) - GUTTER,
                                  HEADER_HEIGHT + rows * (CAPTION + page.side + FOOT));
    draw_header(cairo, scene->name, "agent %u at frame %" PRIu64, sketch->agent, sketch->frame);
    for (size_t i = 0; i < sketch->n_layers; i++) {
        const WireLayer *layer = sketch->layers[i];
        MapPanel panel = place_panel(&page, cairo, i);
        draw_text(cairo, (Pixel){panel.corner.x, panel.corner.y - 7}, 0, 13, INK, "%s",
                  layer->caption);
        if (layer->n_bars > 0)
            draw_chart(&panel, layer);
        else
            draw_map(&page, &panel, layer);
    }
    MapPanel last = place_panel(&page, cairo, sketch->n_layers);
    draw_notes(&last, sketch);
    return picture_close(cairo, output);
}
