/* Where the unseen agents are, and when: the ground in cells, each with the segments under way.
 *
 * A cell's segments lie side by side in one pool, so a query around a point reads a few short runs
 * of memory. There are no inner pointers. */
#pragma once

#include "base/serializer.h"
#include "space/cells.h"

#define SEGMENT_CELL  16.0f /* m */
#define SEGMENT_SLACK 0.05f /* m that a segment may stray out of its cell */

/* In cells. The origin is in the middle of a cell, since that is where small scenes are drawn. */
#define SEGMENT_ORIGIN 511.5f

#define FOREVER UINT32_MAX /* as a segment's exit */

enum {
    SEGMENT_CELLS = 1024, /* along each axis; they cover COORDINATE_LIMIT */
    SEGMENT_ORDERS = 26,
    SEGMENT_ENCOUNTER_LIMIT = 255
};

/* A straight walk at a steady pace within one cell, or a stand. */
typedef struct Segment {
    Vec2 from;
    Vec2 step;            /* m a frame */
    uint32_t entry, exit; /* frames */
    float radius;
    uint32_t id : 24;
    uint32_t encounters : 8; /* that later segments found with this segment */
} Segment;

typedef struct SegmentCell {
    uint32_t first; /* in the pool */
    uint32_t count : 27;
    uint32_t order : 5; /* the cell has room for 2^order segments; 0 for none */
} SegmentCell;

typedef struct SegmentGrid {
    ARRAY(SegmentCell) cells;     /* whole rows; the first stands for all unused rows */
    uint32_t rows[SEGMENT_CELLS]; /* where each row starts in `cells` */
    ARRAY(Segment) pool;
    uint32_t spare[SEGMENT_ORDERS]; /* one more than the start of a free run, chained by `entry` */
    Box used;                       /* bounds every segment that there has been */
    float largest_radius;
} SegmentGrid;

void segment_grid_init(SegmentGrid *grid);
void segment_grid_free(SegmentGrid *grid);
void segment_grid_serialize(SegmentGrid *grid, Serializer *serializer);

/* Returns the segment's index in its cell. Pointers to segments do not survive either call. */
uint32_t segment_grid_add(SegmentGrid *grid, uint32_t cell, const Segment *segment);

/* The cell's last segment takes over the index. Returns the id of that segment's agent. */
uint32_t segment_grid_remove(SegmentGrid *grid, uint32_t cell, uint32_t index);

static inline SegmentCell *segment_cell(const SegmentGrid *grid, uint32_t cell)
{
    return &grid->cells.items[grid->rows[cell / SEGMENT_CELLS] + cell % SEGMENT_CELLS];
}

static inline Segment *segments_in(const SegmentGrid *grid, uint32_t cell)
{
    return grid->pool.items + segment_cell(grid, cell)->first;
}

static inline uint32_t segment_line(float coordinate)
{
    return (uint32_t)clampf(coordinate / SEGMENT_CELL + SEGMENT_ORIGIN, 0, SEGMENT_CELLS - 1);
}

static inline uint32_t segment_cell_at(Vec2 point)
{
    return segment_line(point.y) * SEGMENT_CELLS + segment_line(point.x);
}

static inline Box segment_cell_box(uint32_t cell)
{
    uint32_t column = cell % SEGMENT_CELLS, row = cell / SEGMENT_CELLS;
    Vec2 min = vec(((float)column - SEGMENT_ORIGIN) * SEGMENT_CELL,
                   ((float)row - SEGMENT_ORIGIN) * SEGMENT_CELL);
    return (Box){min, vec_add(min, vec(SEGMENT_CELL, SEGMENT_CELL))};
}

static inline Vec2 segment_position(const Segment *segment, uint32_t frame)
{
    uint32_t until = frame < segment->exit ? frame : segment->exit;
    return vec_along(segment->from, segment->step, (float)(int32_t)(until - segment->entry));
}

/* Goes through the cells that may hold a segment within a box:
 *
 *     for (SegmentScan scan = segments_near(grid, box); segments_next(grid, &scan);)
 *         for (const Segment *segment = scan.begin; segment < scan.end; segment++)
 */
typedef struct SegmentScan {
    const Segment *begin, *end;
    uint32_t column, row;
    uint32_t first_column, last_column, last_row;
} SegmentScan;

static inline SegmentScan segments_near(const SegmentGrid *grid, Box box)
{
    if (!grid->pool.count)
        return (SegmentScan){.row = 1};
    box = box_grow(box, 2 * SEGMENT_SLACK);
    Vec2 min = box_nearest(grid->used, box.min), max = box_nearest(grid->used, box.max);
    return (SegmentScan){.column = segment_line(min.x),
                         .row = segment_line(min.y),
                         .first_column = segment_line(min.x),
                         .last_column = segment_line(max.x),
                         .last_row = segment_line(max.y)};
}

static inline bool segments_next(const SegmentGrid *grid, SegmentScan *scan)
{
    if (scan->row > scan->last_row)
        return false;
    uint32_t cell = scan->row * SEGMENT_CELLS + scan->column;
    scan->begin = segments_in(grid, cell);
    scan->end = scan->begin + segment_cell(grid, cell)->count;
    if (scan->column++ == scan->last_column) {
        scan->column = scan->first_column;
        scan->row++;
    }
    return true;
}
