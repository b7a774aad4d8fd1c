#include "cli/pictures/plot_grid.h"

#include <math.h>

#include "cli/messages.h"

enum {
    CELL_LIMIT = 1 << 20
};

bool grid_cover(PlotGrid *grid, ThrongBox box, double side)
{
    const double slack = 1e-4; /* cells */
    double columns = fmax(ceil(((double)box.max.x - box.min.x) / side - slack), 1);
    double rows = fmax(ceil(((double)box.max.y - box.min.y) / side - slack), 1);
    if (columns * rows > CELL_LIMIT)
        return fail("--cell: %g m makes %.0f cells, and the limit is %d", side, columns * rows,
                    CELL_LIMIT);
    *grid = (PlotGrid){box.min, side, side, (size_t)columns, (size_t)rows};
    return true;
}

size_t grid_index(const PlotGrid *grid, ThrongVec2 point)
{
    double column = floor(((double)point.x - grid->corner.x) / grid->width);
    double row = floor(((double)point.y - grid->corner.y) / grid->height);
    bool inside =
        column >= 0 && column < (double)grid->columns && row >= 0 && row < (double)grid->rows;
    return inside ? (size_t)row * grid->columns + (size_t)column : SIZE_MAX;
}
