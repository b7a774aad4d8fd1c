/* A heat map: the agents whose centres are in each cell, by its area, as a mean over the frames. */
#include <math.h>

#include "cli/formats/present.h"
#include "cli/pictures/axes.h"
#include "cli/pictures/study.h"
#include "cli/report.h"

#define LONGEST_SIDE  1200.0 /* pixels */
#define FOOTER_HEIGHT 64.0
#define KEY_WIDTH     260.0
#define FINEST_CELL   0.5 /* m, unless one is given */

enum {
    USUAL_CELLS_ACROSS = 100
};

typedef struct Heat {
    const Setting *setting;
    Cells cells;
    uint64_t *visits; /* agent-frames, by cell */
    double peak;      /* agents a square metre */
    Map map;
} Heat;

static bool begin(void *state, const Setting *setting)
{
    Heat *heat = state;
    ThrongBox view = setting->view;
    double side = setting->options->cell;
    if (!side)
        side = FINEST_CELL * ceil(box_longest_side(view) / USUAL_CELLS_ACROSS / FINEST_CELL);
    heat->setting = setting;
    if (!cells_cover(&heat->cells, view, side))
        return false;
    heat->visits = NEW(uint64_t, heat->cells.columns * heat->cells.rows);
    return true;
}

static void add(void *state, const ThrongFrame *frame)
{
    Heat *heat = state;
    for (size_t i = 0; i < frame->count; i++) {
        size_t cell = cells_index(&heat->cells, frame->positions[i]);
        if (cell != SIZE_MAX)
            heat->visits[cell]++;
    }
}

static double density_of(const Heat *heat, size_t cell)
{
    const Stored *stored = heat->setting->stored;
    double frames = (double)(stored->last_frame - stored->first_frame + 1);
    return (double)heat->visits[cell] / (frames * heat->cells.width * heat->cells.height);
}

/* From pale to dark, so that it reads in grey too. */
static Colour colour_of_heat(double share)
{
    static const Colour stops[] = {{0.99, 0.95, 0.78},
                                   {0.98, 0.72, 0.30},
                                   {0.90, 0.36, 0.18},
                                   {0.62, 0.12, 0.33},
                                   {0.20, 0.05, 0.30}};
    size_t count = COUNT_OF(stops);
    double last = (double)count - 1, place = share * last;
    size_t stop = (size_t)fmin(place, last - 1);
    return colour_between(stops[stop], stops[stop + 1], place - (double)stop);
}

static void draw_cells(const Heat *heat, double top)
{
    const Cells *cells = &heat->cells;
    cairo_t *cairo = heat->map.cairo;
    double side = cells->width * heat->map.scale;
    Pixel origin = to_pixel(&heat->map, cells->corner);
    for (size_t cell = 0; cell < cells->columns * cells->rows; cell++) {
        if (heat->visits[cell] == 0)
            continue;
        size_t column = cell % cells->columns, row = cell / cells->columns;
        double left = origin.x + (double)column * side, bottom = origin.y - (double)row * side;
        /* On whole pixels, or seams would show. */
        cairo_rectangle(cairo, round(left), round(bottom - side), round(left + side) - round(left),
                        round(bottom) - round(bottom - side));
        set_colour(cairo, colour_of_heat(density_of(heat, cell) / top), 1);
        cairo_fill(cairo);
    }
}

static void draw_key(cairo_t *cairo, double y, double top)
{
    for (int x = 0; x < KEY_WIDTH; x++) {
        cairo_rectangle(cairo, MARGIN + x, y - 16, 1, 14);
        set_colour(cairo, colour_of_heat(x / KEY_WIDTH), 1);
        cairo_fill(cairo);
    }
    for (int half = 0; half <= 2; half++) {
        char label[32];
        snprintf(label, sizeof label, "%.4g", top * half / 2);
        draw_text(cairo, label, (Pixel){MARGIN + KEY_WIDTH * half / 2, y + 15}, half / 2.0, 13,
                  NOTE);
    }
    draw_text(cairo, "agents / m\u00b2", (Pixel){MARGIN + KEY_WIDTH + 12, y - 4}, 0, 14, INK);
}

static void paint(cairo_t *cairo, void *state)
{
    Heat *heat = state;
    const Stored *stored = heat->setting->stored;
    heat->map.cairo = cairo;
    char *caption = format_text(
        "mean density from %g to %g s, in cells of %g m; at most %.3g agents / m\u00b2",
        (double)stored->first_frame * stored->frame_seconds,
        (double)stored->last_frame * stored->frame_seconds, heat->cells.width, heat->peak);
    draw_header(cairo, heat->setting->scene.name, caption);
    free(caption);

    double top = round_up_to_tick(heat->peak), footer = HEADER_HEIGHT + heat->map.height + 32;
    map_begin(&heat->map, &(Scene){0});
    draw_cells(heat, top);
    draw_obstacles(&heat->map, &heat->setting->scene);
    map_end(&heat->map);
    draw_key(cairo, footer, top);
    draw_scale_bar(&heat->map, footer);
}

static bool draw(void *state, Output *output)
{
    Heat *heat = state;
    for (size_t cell = 0; cell < heat->cells.columns * heat->cells.rows; cell++)
        heat->peak = fmax(heat->peak, density_of(heat, cell));
    heat->map = map_fit(heat->setting->view, LONGEST_SIDE, LONGEST_SIDE * 0.6, LONGEST_SIDE * 0.2);
    return picture_write(output, (int)(heat->map.width + 2 * MARGIN),
                         (int)(heat->map.height + HEADER_HEIGHT + FOOTER_HEIGHT), paint, heat);
}

static void report(const void *state, json_t *object)
{
    const Heat *heat = state;
    const Cells *cells = &heat->cells;
    json_t *rows = json_array();
    for (size_t row = 0; row < cells->rows; row++) {
        json_t *values = json_array();
        for (size_t column = 0; column < cells->columns; column++)
            json_array_append_new(values,
                                  json_figure(density_of(heat, row * cells->columns + column)));
        json_array_append_new(rows, values);
    }
    json_put(object, "corner", json_pack("[ff]", cells->corner.x, cells->corner.y));
    json_put(object, "cell", json_figure(cells->width));
    json_put(object, "peak", json_figure(heat->peak));
    json_put(object, "density", rows);
}

static void release(void *state)
{
    free(((Heat *)state)->visits);
}

const Study DENSITY_STUDY = {"density", sizeof(Heat), begin, add, draw, report, release};
