/* A heat map: the agents' centres in each cell, over its area, averaged over the frames. */
#include <math.h>

#include "cli/pictures/axes.h"
#include "cli/pictures/measured_plots.h"
#include "cli/pictures/plot_grid.h"

#define LONGEST_SIDE  1200.0 /* pixels */
#define FOOTER_HEIGHT 64.0
#define KEY_WIDTH     260.0
#define FINEST_CELL   0.5 /* m, unless --cell is given */

enum {
    DEFAULT_CELLS_ACROSS = 100
};

typedef struct DensityPlot {
    const PlotInput *input;
    PlotGrid grid;
    uint64_t *visits; /* agent-frames, by cell */
    double peak;      /* agents a square metre */
} DensityPlot;

static void add_frame(DensityPlot *plot, const ThrongFrame *frame)
{
    for (size_t i = 0; i < frame->count; i++) {
        size_t cell = grid_index(&plot->grid, frame->positions[i]);
        if (cell != SIZE_MAX)
            plot->visits[cell]++;
    }
}

static double density_of(const DensityPlot *plot, size_t cell)
{
    const RunReader *reader = plot->input->reader;
    double frames = (double)(reader->last_frame - reader->first_frame + 1);
    return (double)plot->visits[cell] / (frames * plot->grid.width * plot->grid.height);
}

/* From pale to dark, so that the map can be read in grey too. */
static Colour colour_of_heat(double share)
{
    static const Colour stops[] = {{0.99, 0.95, 0.78},
                                   {0.98, 0.72, 0.30},
                                   {0.90, 0.36, 0.18},
                                   {0.62, 0.12, 0.33},
                                   {0.20, 0.05, 0.30}};
    return colour_on_ramp(stops, COUNT_OF(stops), share);
}

static void draw_cells(const DensityPlot *plot, const MapPanel *map, double top)
{
    const PlotGrid *grid = &plot->grid;
    cairo_t *cairo = map->cairo;
    double side = grid->width * map->scale;
    Pixel origin = to_pixel(map, grid->corner);
    for (size_t cell = 0; cell < grid->columns * grid->rows; cell++) {
        if (plot->visits[cell] == 0)
            continue;
        size_t column = cell % grid->columns, row = cell / grid->columns;
        double left = origin.x + (double)column * side, bottom = origin.y - (double)row * side;
        /* On whole pixels, or seams would show. */
        cairo_rectangle(cairo, round(left), round(bottom - side), round(left + side) - round(left),
                        round(bottom) - round(bottom - side));
        fill(cairo, colour_of_heat(density_of(plot, cell) / top), 1);
    }
}

static void draw_key(cairo_t *cairo, double y, double top)
{
    for (int x = 0; x < KEY_WIDTH; x++) {
        cairo_rectangle(cairo, MARGIN + x, y - 16, 1, 14);
        fill(cairo, colour_of_heat(x / KEY_WIDTH), 1);
    }
    for (int half = 0; half <= 2; half++)
        draw_text(cairo, (Pixel){MARGIN + KEY_WIDTH * half / 2, y + 15}, half / 2.0, 13, NOTE,
                  "%.4g", top * half / 2);
    draw_text(cairo, (Pixel){MARGIN + KEY_WIDTH + 12, y - 4}, 0, 14, INK, "agents / m\u00b2");
}

static bool draw(const DensityPlot *plot, Output *output)
{
    const RunReader *reader = plot->input->reader;
    MapPanel map =
        map_fit(plot->input->view.box, LONGEST_SIDE, LONGEST_SIDE * 0.6, LONGEST_SIDE * 0.2);
    map.cairo =
        picture_open(output, map.width + 2 * MARGIN, map.height + HEADER_HEIGHT + FOOTER_HEIGHT);
    draw_header(map.cairo, plot->input->scene.name,
                "mean density from %g to %g s, in cells of %g m; at most %.3g agents / m\u00b2",
                (double)reader->first_frame * reader->frame_seconds,
                (double)reader->last_frame * reader->frame_seconds, plot->grid.width, plot->peak);

    double top = round_up_to_tick(plot->peak), footer = HEADER_HEIGHT + map.height + 32;
    map_begin(&map, &(SceneInfo){0}); /* the obstacles go over the cells */
    draw_cells(plot, &map, top);
    draw_obstacles(&map, &plot->input->scene);
    map_end(&map);
    draw_key(map.cairo, footer, top);
    draw_scale_bar(&map, footer);
    return picture_close(map.cairo, output);
}

static void report(const DensityPlot *plot, json_t *object)
{
    const PlotGrid *grid = &plot->grid;
    json_t *rows = json_array();
    for (size_t row = 0; row < grid->rows; row++) {
        json_t *values = json_array();
        for (size_t column = 0; column < grid->columns; column++)
            json_array_append_new(values,
                                  json_number(density_of(plot, row * grid->columns + column)));
        json_array_append_new(rows, values);
    }
    json_put(object, "corner", json_pack("[ff]", grid->corner.x, grid->corner.y));
    json_put(object, "cell", json_number(grid->width));
    json_put(object, "peak", json_number(plot->peak));
    json_put(object, "density", rows);
}

bool plot_density(const PlotInput *input, Output *output, json_t *figures)
{
    ThrongBox view = input->view.box;
    double side = input->cell;
    if (!side)
        side = FINEST_CELL * ceil(box_longest_side(view) / DEFAULT_CELLS_ACROSS / FINEST_CELL);
    DensityPlot plot = {.input = input};
    if (!grid_cover(&plot.grid, view, side))
        return false;
    size_t cells = plot.grid.columns * plot.grid.rows;
    plot.visits = NEW(uint64_t, cells);

    run_reader_begin(input->reader, true);
    for (const ThrongFrame *frame; (frame = run_reader_next(input->reader));)
        add_frame(&plot, frame);
    for (size_t cell = 0; cell < cells; cell++)
        plot.peak = fmax(plot.peak, density_of(&plot, cell));

    bool ok = !input->reader->failed && draw(&plot, output);
    if (figures)
        report(&plot, figures);
    free(plot.visits);
    return ok;
}
