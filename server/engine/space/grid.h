/* Finds moving discs near a point. Rebuilt each frame, then read from any thread.
 *
 * Entries are sorted by cell, row after row, so the cells of a row are one span that a kernel
 * reads straight into lanes. The table wraps around: its size follows the number of discs, not the
 * ground they cover, and a span may hold far-away discs that the reader's distance test drops. */
#pragma once

#include "base/jobs.h"
#include "base/serializer.h"

/* Empty when zeroed. */
typedef struct Grid {
    uint32_t count, capacity;
    float *x, *y, *vx, *vy, *radius; /* by entry */
    uint32_t *index;                 /* by entry: the disc's index in the Discs */
    float largest_radius;

    float cells_per_metre;
    uint32_t columns, rows; /* powers of two */
    uint32_t *cell_start;   /* first entry of each cell, and one past the last */
} Grid;

typedef struct Discs {
    uint32_t count;
    const Vec2 *position, *velocity;
    const float *radius;
    float largest_radius; /* may be an overestimate */
    float usual_radius;   /* sets the cell size */
} Discs;

void grid_rebuild(Grid *grid, const Discs *discs, Jobs *jobs);
void grid_free(Grid *grid);
size_t grid_bytes(const Grid *grid);

/* Saves a grid that has been built, or restores it. */
void grid_serialize(Grid *grid, Serializer *serializer);

/* Visits the spans of entries that may have their centre within `reach` of a point:
 *
 *     for (GridScan scan = grid_scan(grid, point, reach); grid_next(grid, &scan);)
 *         ... entries scan.begin up to scan.end ...
 */
typedef struct GridScan {
    uint32_t begin, end;
    uint32_t row, rows_left;
    uint32_t column, column_end; /* the end may lie past the table's edge */
    bool wrapping;               /* the rest of this row, past the edge, comes next */
} GridScan;

/* The offset keeps cell numbers positive, so that conversion rounds down. */
static inline uint32_t grid_line(const Grid *grid, float coordinate)
{
    return (uint32_t)(int32_t)(coordinate * grid->cells_per_metre + 32768.0f);
}

static inline GridScan grid_scan(const Grid *grid, Vec2 point, float reach)
{
    uint32_t column = grid_line(grid, point.x - reach), row = grid_line(grid, point.y - reach);
    uint32_t columns = grid_line(grid, point.x + reach) - column + 1;
    uint32_t rows = grid_line(grid, point.y + reach) - row + 1;
    column &= grid->columns - 1;
    return (GridScan){
        .row = row,
        .rows_left = rows < grid->rows ? rows : grid->rows,
        .column = column,
        .column_end = column + (columns < grid->columns ? columns : grid->columns),
    };
}

static inline bool grid_next(const Grid *grid, GridScan *scan)
{
    if (scan->rows_left == 0)
        return false;
    const uint32_t *row = grid->cell_start + (scan->row & (grid->rows - 1)) * grid->columns;
    if (scan->wrapping) {
        scan->begin = row[0];
        scan->end = row[scan->column_end - grid->columns];
        scan->wrapping = false;
    } else {
        scan->wrapping = scan->column_end > grid->columns;
        scan->begin = row[scan->column];
        scan->end = row[scan->wrapping ? grid->columns : scan->column_end];
    }
    if (!scan->wrapping) {
        scan->row++;
        scan->rows_left--;
    }
    return true;
}
