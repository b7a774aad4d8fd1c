/* Finds fixed things by place: a flat grid that lists, for each cell, the items that touch it.
 *
 * The lists lie one after another, row by row, so the items of any run of cells in a row are one
 * range, and empty ground costs a subtraction. A scan meets an item once for each of its cells. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/maths.h"

/* In metres. Covers the rounding of a coordinate near COORDINATE_LIMIT many times over. */
#define CELL_SLACK 0.01f

/* Empty when zeroed. */
typedef struct Cells {
    Box bounds;        /* of the items */
    float size, scale; /* a cell's side, and its inverse */
    int columns, rows;
    uint32_t *starts; /* where each cell's list starts in `items`, and where the last one ends */
    uint32_t *items;
} Cells;

/* Meets no box, and shrinks to the first point that it is made to include. */
#define BOX_NOWHERE ((Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

#define BOX_WORLD box_around(vec(0, 0), COORDINATE_LIMIT)

typedef enum CellFigure {
    CELL_POINTS,   /* one Vec2 */
    CELL_SEGMENTS, /* two */
    CELL_BOXES,
} CellFigure;

/* Indexes an array whose items start with the figure, replacing what `cells` held. Items at
 * infinity are left out. */
void cells_index(Cells *cells, CellFigure figure, const void *items, size_t count, size_t stride);
/* Replaces the cells with empty cells of about this size, for a caller that fills the lists. */
void cells_lay_out(Cells *cells, Box bounds, float size);
void cells_free(Cells *cells);

static inline bool box_meets(Box a, Box b)
{
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y;
}

static inline Box box_around(Vec2 centre, float reach)
{
    return box_grow((Box){centre, centre}, reach);
}

static inline Box box_of_segment(Vec2 a, Vec2 b)
{
    return box_include((Box){a, a}, b);
}

static inline Box box_join(Box a, Box b)
{
    return (Box){{minf(a.min.x, b.min.x), minf(a.min.y, b.min.y)},
                 {maxf(a.max.x, b.max.x), maxf(a.max.y, b.max.y)}};
}

static inline int cells_column(const Cells *cells, float x)
{
    return (int)clampf((x - cells->bounds.min.x) * cells->scale, 0, cells->columns - 1);
}

static inline int cells_row(const Cells *cells, float y)
{
    return (int)clampf((y - cells->bounds.min.y) * cells->scale, 0, cells->rows - 1);
}

/* Visits the items in a region:
 *
 *     for (CellScan scan = cells_within(cells, box); cells_next(&scan);)
 *         ... scan.item ...
 */
typedef struct CellScan {
    uint32_t item;
    const uint32_t *begin, *end; /* what is left of the row */
    int first_cell, last_cell;

    const Cells *cells;
    int row, row_step, rows_left;
    float left, right;
    float slope, half_width; /* a slanted band through `through`; no band if the width is 0 */
    Vec2 through;
} CellScan;

static inline CellScan cells_within(const Cells *cells, Box box)
{
    CellScan scan = {.cells = cells, .row_step = 1, .left = box.min.x, .right = box.max.x};
    if (cells->rows && box_meets(box, cells->bounds)) {
        scan.row = cells_row(cells, box.min.y);
        scan.rows_left = cells_row(cells, box.max.y) - scan.row + 1;
    }
    return scan;
}

/* The cells within `margin` of a segment, starting with the row of `from`. */
static inline CellScan cells_along(const Cells *cells, Vec2 from, Vec2 to, float margin)
{
    margin += CELL_SLACK;
    CellScan scan = cells_within(cells, box_grow(box_of_segment(from, to), margin));
    Vec2 span = vec_sub(to, from);
    if (span.y < 0) {
        scan.row += scan.rows_left - 1;
        scan.row_step = -1;
    }
    if (scan.rows_left > 1 && fabsf(span.y) > CELL_SLACK) {
        scan.through = from;
        scan.slope = span.x / span.y;
        scan.half_width = fabsf(scan.slope) * (cells->size / 2 + margin) + margin;
    }
    return scan;
}

/* GCC would leave these as calls, and keep the scan in memory. */
#define SCAN_INLINE static inline __attribute__((always_inline))

/* Moves to the next row's cells without looking up their items. */
SCAN_INLINE bool cells_advance(CellScan *scan)
{
    if (!scan->rows_left)
        return false;
    const Cells *cells = scan->cells;
    float left = scan->left, right = scan->right;
    if (scan->half_width > 0) {
        float y = cells->bounds.min.y + (scan->row + 0.5f) * cells->size;
        float x = scan->through.x + (y - scan->through.y) * scan->slope;
        left = clampf(x - scan->half_width, left, right);
        right = clampf(x + scan->half_width, left, right);
    }
    scan->first_cell = scan->row * cells->columns + cells_column(cells, left);
    scan->last_cell = scan->row * cells->columns + cells_column(cells, right);
    scan->row += scan->row_step;
    scan->rows_left--;
    return true;
}

SCAN_INLINE bool cells_next_row(CellScan *scan)
{
    if (!cells_advance(scan))
        return false;
    const Cells *cells = scan->cells;
    scan->begin = cells->items + cells->starts[scan->first_cell];
    scan->end = cells->items + cells->starts[scan->last_cell + 1];
    return true;
}

SCAN_INLINE bool cells_next(CellScan *scan)
{
    while (scan->begin == scan->end)
        if (!cells_next_row(scan))
            return false;
    scan->item = *scan->begin++;
    return true;
}
