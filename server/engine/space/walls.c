#include "space/walls.h"

#include "space/distance_queue.h"

enum {
    NEAR_LIMIT = 256,
    RAY_STRIDE_CELLS = 4
};

/* A point is inside if it is behind the first wall to its east. The ray runs just above the point,
 * so that it never meets a vertex: of two walls that leave a vertex, the slope says which comes
 * first. */
bool walls_contain(const Walls *walls, Vec2 point)
{
    const Cells *cells = &walls->cells;
    if (!cells->rows || !box_contains(cells->bounds, point))
        return false;
    const uint32_t *starts = cells->starts + cells_row(cells, point.y) * cells->columns;
    double nearest = INFINITY, nearest_slope = 0;
    bool inside = false;
    uint32_t end = starts[cells->columns];
    for (uint32_t entry = starts[cells_column(cells, point.x)]; entry < end; entry++) {
        const Side *side = &walls->sides.items[cells->items[entry]];
        bool rises = side->b.y > point.y;
        if (rises == (side->a.y > point.y))
            continue;
        Vec2 low = rises ? side->a : side->b, high = rises ? side->b : side->a;
        double slope = ((double)high.x - low.x) / ((double)high.y - low.y);
        double x = low.x + slope * ((double)point.y - low.y);
        if (x <= point.x || x > nearest || (x == nearest && slope >= nearest_slope))
            continue;
        nearest = x;
        nearest_slope = slope;
        inside = rises;
        end = starts[cells_column(cells, (float)x) + 1];
    }
    return inside;
}

static float clearance_within(const Walls *walls, Vec2 point, float limit)
{
    float least = limit * limit;
    for (CellScan scan = cells_within(&walls->cells, box_around(point, limit)); cells_next(&scan);)
        least = minf(least, vec_length_squared(side_offset(&walls->sides.items[scan.item], point)));
    return least < limit * limit ? sqrtf(least) : limit;
}

float walls_clearance(const Walls *walls, Vec2 point, float limit)
{
    if (!walls->sides.count)
        return limit;
    float reach = 2 * walls->cells.size;
    while (reach < limit) {
        float clearance = clearance_within(walls, point, reach);
        if (clearance < reach)
            return clearance;
        reach *= 2;
    }
    return clearance_within(walls, point, limit);
}

int walls_near(const Walls *walls, Vec2 point, float reach, Wall *found, int capacity)
{
    QueueKey keys[NEAR_LIMIT + 1];
    int count = 0;
    capacity = capacity < NEAR_LIMIT ? capacity : NEAR_LIMIT;
    for (CellScan scan = cells_within(&walls->cells, box_around(point, reach));
         cells_next(&scan);) {
        const Side *side = &walls->sides.items[scan.item];
        if (!side_faces(side, point))
            continue;
        float squared = vec_length_squared(side_offset(side, point));
        if (squared > reach * reach)
            continue;
        QueueKey key = key_of(squared, scan.item);
        int place = count;
        while (place && keys[place - 1] > key)
            place--;
        if (place && keys[place - 1] == key)
            continue;
        for (int i = count; i > place; i--)
            keys[i] = keys[i - 1];
        keys[place] = key;
        count += count < capacity;
    }
    for (int i = 0; i < count; i++) {
        const Side *side = &walls->sides.items[key_index(keys[i])];
        found[i] = (Wall){side->a, side->b};
    }
    return count;
}

/* Where a segment crosses the x axis, or -1 if it does not. Of two segments that meet on the axis,
 * exactly one crosses, so nothing slips between them. */
static inline float axis_crossing(Vec2 a, Vec2 b)
{
    return (a.y > 0) == (b.y > 0) ? -1 : a.x + (b.x - a.x) * (a.y / (a.y - b.y));
}

static inline float gap_squared(Vec2 a, Vec2 b, Vec2 point)
{
    return vec_length_squared(vec_sub(segment_nearest(a, b, point), point));
}

/* Whether the wall a -> b stops a disc that slides from the origin along the x axis. */
static inline bool stops_sweep(Vec2 a, Vec2 b, float length, float radius)
{
    if (minf(a.y, b.y) > radius || maxf(a.y, b.y) < -radius || maxf(a.x, b.x) < -radius ||
        minf(a.x, b.x) > length + radius)
        return false;
    float crossing = axis_crossing(a, b);
    if (crossing > 0 && crossing < length)
        return true;
    float from_a = squaref(a.x - clampf(a.x, 0, length)) + a.y * a.y;
    float from_b = squaref(b.x - clampf(b.x, 0, length)) + b.y * b.y;
    return minf(from_a, from_b) < radius * radius ||
           minf(gap_squared(a, b, vec(0, 0)), gap_squared(a, b, vec(length, 0))) < radius * radius;
}

bool walls_sweep_clear(const Walls *walls, Vec2 from, Vec2 to, float radius)
{
    CellScan scan = cells_along(&walls->cells, from, to, radius);
    if (!scan.rows_left)
        return true;
    float length = vec_distance(from, to);
    Vec2 ahead = vec_unit_or(vec_sub(to, from), vec(1, 0));
    while (cells_next_row(&scan)) {
        for (const uint32_t *item = scan.begin; item < scan.end; item++) {
            const Side *side = &walls->sides.items[*item];
            if (stops_sweep(vec_seen_from(from, ahead, side->a),
                            vec_seen_from(from, ahead, side->b), length, radius))
                return false;
        }
    }
    return true;
}

float walls_ray(const Walls *walls, Vec2 from, Vec2 direction, float limit)
{
    const Cells *cells = &walls->cells;
    if (!cells->rows)
        return limit;
    float beyond_all =
        vec_distance(from, cells->bounds.min) + vec_distance(cells->bounds.min, cells->bounds.max);
    float nearest = limit, searched = 0;
    while (searched < minf(nearest, beyond_all)) {
        Vec2 begin = vec_along(from, direction, searched);
        searched = minf(nearest, 1.25f * searched + RAY_STRIDE_CELLS * cells->size);
        for (CellScan scan = cells_along(cells, begin, vec_along(from, direction, searched), 0);
             cells_next(&scan);) {
            const Side *side = &walls->sides.items[scan.item];
            Vec2 a = vec_seen_from(from, direction, side->a);
            float crossing = axis_crossing(a, vec_seen_from(from, direction, side->b));
            if (a.y > 0 && crossing >= 0)
                nearest = minf(nearest, crossing);
        }
    }
    return nearest;
}

static int compare_indices(const void *a, const void *b)
{
    uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

void walls_gather(const Walls *walls, Box box, Indices *indices)
{
    indices->count = 0;
    for (CellScan scan = cells_within(&walls->cells, box); cells_next(&scan);) {
        const Side *side = &walls->sides.items[scan.item];
        if (box_meets(box, box_of_segment(side->a, side->b)))
            ARRAY_PUSH(indices, scan.item);
    }
    if (!indices->count)
        return;
    qsort(indices->items, indices->count, sizeof(uint32_t), compare_indices);
    size_t kept = 1;
    for (size_t i = 1; i < indices->count; i++)
        if (indices->items[i] != indices->items[kept - 1])
            indices->items[kept++] = indices->items[i];
    indices->count = kept;
}
