#include "space/cells.h"

#include <string.h>

#include "base/memory.h"

/* In metres. Cells smaller than a body only add rows to scan, and cells larger than a street would
 * let one far obstacle crowd all the others into a few cells. */
#define SMALLEST_CELL 2.0f
#define LARGEST_CELL  12.0f
#define CELL_LIMIT    1e6f

typedef struct Figures {
    CellFigure kind;
    const char *bytes;
    size_t count, stride;
} Figures;

/* A segment's ends come back as `min` and `max`, in their own order. */
static bool figure_at(const Figures *figures, size_t index, Box *ends)
{
    const char *item = figures->bytes + index * figures->stride;
    memcpy(&ends->min, item, sizeof(Vec2));
    memcpy(&ends->max, figures->kind == CELL_POINTS ? item : item + sizeof(Vec2), sizeof(Vec2));
    return isfinite(ends->min.x);
}

/* Counts each cell's items or, given `lists`, fills them from their ends. */
static void enter_figures(Cells *cells, const Figures *figures, uint32_t *lists)
{
    for (size_t index = figures->count; index--;) {
        Box ends;
        if (!figure_at(figures, index, &ends))
            continue;
        CellScan scan = figures->kind == CELL_SEGMENTS ? cells_along(cells, ends.min, ends.max, 0)
                                                       : cells_within(cells, ends);
        while (cells_advance(&scan)) {
            for (int cell = scan.first_cell; cell <= scan.last_cell; cell++) {
                if (lists)
                    lists[--cells->starts[cell]] = index;
                else
                    cells->starts[cell]++;
            }
        }
    }
}

static float area_of(Box box)
{
    return (box.max.x - box.min.x) * (box.max.y - box.min.y);
}

void cells_lay_out(Cells *cells, Box bounds, float size)
{
    cells_free(cells);
    cells->bounds = bounds;
    cells->size = maxf(size, sqrtf(area_of(bounds) / CELL_LIMIT));
    cells->scale = 1 / cells->size;
    cells->columns = (int)((bounds.max.x - bounds.min.x) * cells->scale) + 1;
    cells->rows = (int)((bounds.max.y - bounds.min.y) * cells->scale) + 1;
    cells->starts = NEW(uint32_t, (size_t)cells->columns * cells->rows + 1);
}

void cells_index(Cells *cells, CellFigure figure, const void *items, size_t count, size_t stride)
{
    Figures figures = {figure, items, count, stride};
    Box bounds = BOX_NOWHERE, ends;
    for (size_t index = 0; index < count; index++)
        if (figure_at(&figures, index, &ends))
            bounds = box_include(box_include(bounds, ends.min), ends.max);
    if (bounds.min.x > bounds.max.x) {
        cells_free(cells);
        return;
    }

    float spacing = sqrtf(area_of(bounds) / count);
    cells_lay_out(cells, box_grow(bounds, CELL_SLACK),
                  clampf(spacing, SMALLEST_CELL, LARGEST_CELL));
    enter_figures(cells, &figures, NULL);
    int cell_count = cells->columns * cells->rows;
    for (int cell = 1; cell <= cell_count; cell++)
        cells->starts[cell] += cells->starts[cell - 1];
    cells->items = NEW(uint32_t, cells->starts[cell_count]);
    enter_figures(cells, &figures, cells->items);
}

void cells_free(Cells *cells)
{
    free(cells->starts);
    free(cells->items);
    *cells = (Cells){.bounds = BOX_NOWHERE};
}
