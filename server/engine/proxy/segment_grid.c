#include "proxy/segment_grid.h"

enum {
    LEAST_ORDER = 2
};

static uint32_t add_row(SegmentGrid *grid)
{
    size_t start = grid->cells.count;
    grid->cells.count += SEGMENT_CELLS;
    ARRAY_RESERVE(&grid->cells, grid->cells.count);
    memset(grid->cells.items + start, 0, SEGMENT_CELLS * sizeof(SegmentCell));
    return (uint32_t)start;
}

void segment_grid_init(SegmentGrid *grid)
{
    *grid = (SegmentGrid){.used = BOX_NOWHERE};
    add_row(grid);
}

void segment_grid_free(SegmentGrid *grid)
{
    ARRAY_FREE(&grid->cells);
    ARRAY_FREE(&grid->pool);
}

static uint32_t take_run(SegmentGrid *grid, uint32_t order)
{
    uint32_t first = grid->spare[order];
    if (first--) {
        grid->spare[order] = grid->pool.items[first].entry;
        return first;
    }
    first = (uint32_t)grid->pool.count;
    grid->pool.count += (size_t)1 << order;
    ARRAY_RESERVE(&grid->pool, grid->pool.count);
    return first;
}

static void move_to_run(SegmentGrid *grid, SegmentCell *cell, uint32_t order)
{
    uint32_t first = take_run(grid, order);
    Segment *pool = grid->pool.items;
    if (cell->order) {
        memcpy(pool + first, pool + cell->first, cell->count * sizeof *pool);
        pool[cell->first].entry = grid->spare[cell->order];
        grid->spare[cell->order] = cell->first + 1;
    }
    cell->first = first;
    cell->order = order;
}

uint32_t segment_grid_add(SegmentGrid *grid, uint32_t id, const Segment *segment)
{
    if (!grid->rows[id / SEGMENT_CELLS])
        grid->rows[id / SEGMENT_CELLS] = add_row(grid);
    SegmentCell *cell = segment_cell(grid, id);
    if (!cell->order) {
        grid->used = box_join(grid->used, segment_cell_box(id));
        move_to_run(grid, cell, LEAST_ORDER);
    } else if (cell->count == 1u << cell->order) {
        move_to_run(grid, cell, cell->order + 1);
    }
    grid->largest_radius = maxf(grid->largest_radius, segment->radius);
    grid->pool.items[cell->first + cell->count] = *segment;
    return cell->count++;
}

uint32_t segment_grid_remove(SegmentGrid *grid, uint32_t id, uint32_t index)
{
    SegmentCell *cell = segment_cell(grid, id);
    Segment *segments = segments_in(grid, id);
    segments[index] = segments[--cell->count];
    uint32_t moved = segments[index].id;

    /* Without shrinking, a moving crowd would leave a trail of large, empty runs. */
    if (cell->order > LEAST_ORDER && cell->count < (1u << cell->order) / 4)
        move_to_run(grid, cell, cell->order - 1);
    return moved;
}

void segment_grid_serialize(SegmentGrid *grid, Serializer *serializer)
{
    SERIALIZE_ARRAY(serializer, &grid->cells);
    SERIALIZE_RAW(serializer, grid->rows);
    SERIALIZE_RAW(serializer, grid->pool.count);
    SERIALIZE_RAW(serializer, grid->spare);
    SERIALIZE_RAW(serializer, grid->used);
    SERIALIZE_RAW(serializer, grid->largest_radius);
    if (grid->pool.count == 0)
        return;
    ARRAY_RESERVE(&grid->pool, grid->pool.count);
    for (int order = 0; order < SEGMENT_ORDERS; order++)
        for (uint32_t run = grid->spare[order]; run; run = grid->pool.items[run - 1].entry)
            SERIALIZE_RAW(serializer, grid->pool.items[run - 1].entry);
    /* Only the segments under way: the rest of the pool was never written. */
    for (size_t i = 0; i < grid->cells.count; i++) {
        SegmentCell cell = grid->cells.items[i];
        if (cell.count > 0)
            serialize_items(serializer, grid->pool.items + cell.first, cell.count, sizeof(Segment));
    }
}
