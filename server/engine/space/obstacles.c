/* Keeps the shapes, and the walls and necks that follow from them.
 *
 * Shapes whose bounds touch form a cluster and are united together, so a change unites again only
 * the cluster that it falls in. */
#include "space/obstacles.h"

#include <string.h>

#include "space/necks.h"
#include "space/shape_union.h"

enum {
    /* With more vertices than this, asking the walls first is cheaper than measuring the shape. */
    PLAIN_SHAPE_VERTICES = 16
};

struct Obstacles {
    ARRAY(Shape) shapes;
    ARRAY(Box) bounds; /* BOX_NOWHERE for a removed shape */
    Cells shape_cells;
    Walls walls;
    Necks necks;
};

static void *copy_of(const void *items, size_t count, size_t size)
{
    return items && count ? memcpy(memory_new(count, size), items, count * size) : NULL;
}

static void append_shape(Obstacles *obstacles, const Shape *shape)
{
    Shape copy = *shape;
    copy.vertices = copy_of(shape->vertices, shape->vertex_count, sizeof(Vec2));
    copy.ring_ends = copy_of(shape->ring_ends, shape->ring_count, sizeof(uint32_t));
    ARRAY_PUSH(&obstacles->shapes, copy);
    ARRAY_PUSH(&obstacles->bounds, shape->removed ? BOX_NOWHERE : shape_bounds(shape));
}

static void free_shape(Shape *shape)
{
    free((void *)shape->vertices);
    free((void *)shape->ring_ends);
    *shape = (Shape){0};
}

static void index_shapes(Obstacles *obstacles)
{
    cells_index(&obstacles->shape_cells, CELL_BOXES, obstacles->bounds.items,
                obstacles->bounds.count, sizeof(Box));
}

/* Bounds the walls of a shape, which stand a little outside a disc or a fence. */
static Box wall_bounds(const Obstacles *obstacles, ObstacleId id)
{
    return box_grow(obstacles->bounds.items[id], 5 * CELL_SLACK);
}

static void claim_touching(const Obstacles *obstacles, Box box, bool *claimed, Indices *cluster)
{
    for (CellScan scan = cells_within(&obstacles->shape_cells, box); cells_next(&scan);) {
        if (!claimed[scan.item] && box_meets(box, obstacles->bounds.items[scan.item])) {
            claimed[scan.item] = true;
            ARRAY_PUSH(cluster, scan.item);
        }
    }
}

/* Claims and outlines the clusters that meet a box. */
static bool outline_clusters(const Obstacles *obstacles, Box box, bool *claimed, Sides *sides,
                             Error *error)
{
    ShapeUnion *shape_union = shape_union_create();
    Indices cluster = {0};
    bool united = true;
    for (ObstacleId id = 0; united && id < obstacles->shapes.count; id++) {
        if (claimed[id] || !obstacles_shape(obstacles, id) ||
            !box_meets(box, obstacles->bounds.items[id]))
            continue;
        claimed[id] = true;
        cluster.count = 0;
        ARRAY_PUSH(&cluster, id);
        for (size_t i = 0; i < cluster.count; i++)
            claim_touching(obstacles, wall_bounds(obstacles, cluster.items[i]), claimed, &cluster);
        united = shape_union_outline(shape_union, obstacles->shapes.items, &cluster, sides, error);
    }
    ARRAY_FREE(&cluster);
    shape_union_destroy(shape_union);
    return united;
}

/* Follows a change of the shapes within a box. On failure the walls stay as they were. */
static bool update_walls(Obstacles *obstacles, Box box, Error *error)
{
    index_shapes(obstacles);
    bool *claimed = NEW(bool, obstacles->shapes.count);
    Sides fresh = {0};
    bool united = outline_clusters(obstacles, box, claimed, &fresh, error);
    if (united) {
        Sides *sides = &obstacles->walls.sides;
        size_t kept = 0;
        for (size_t i = 0; i < sides->count; i++)
            if (!claimed[sides->items[i].owner] &&
                obstacles_shape(obstacles, sides->items[i].owner))
                sides->items[kept++] = sides->items[i];
        sides->count = kept;
        for (size_t i = 0; i < fresh.count; i++)
            ARRAY_PUSH(sides, fresh.items[i]);
        cells_index(&obstacles->walls.cells, CELL_SEGMENTS, sides->items, sides->count,
                    sizeof(Side));
        necks_update(&obstacles->necks, &obstacles->walls, box);
    }
    ARRAY_FREE(&fresh);
    free(claimed);
    return united;
}

Obstacles *obstacles_create(const Shape *shapes, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!shapes[i].removed && !shape_check(&shapes[i], error)) {
            error_prefix(error, "obstacle %zu", i);
            return NULL;
        }
    }
    Obstacles *obstacles = NEW(Obstacles, 1);
    for (size_t i = 0; i < count; i++)
        append_shape(obstacles, &shapes[i]);
    if (update_walls(obstacles, BOX_WORLD, error))
        return obstacles;
    obstacles_destroy(obstacles);
    return NULL;
}

void obstacles_destroy(Obstacles *obstacles)
{
    if (!obstacles)
        return;
    for (size_t id = 0; id < obstacles->shapes.count; id++)
        free_shape(&obstacles->shapes.items[id]);
    ARRAY_FREE(&obstacles->shapes);
    ARRAY_FREE(&obstacles->bounds);
    cells_free(&obstacles->shape_cells);
    ARRAY_FREE(&obstacles->walls.sides);
    cells_free(&obstacles->walls.cells);
    necks_free(&obstacles->necks);
    free(obstacles);
}

bool obstacles_add(Obstacles *obstacles, const Shape *shape, ObstacleId *id, Error *error)
{
    if (!shape_check(shape, error))
        return false;
    *id = obstacles->shapes.count;
    append_shape(obstacles, shape);
    if (update_walls(obstacles, wall_bounds(obstacles, *id), error))
        return true;
    free_shape(&obstacles->shapes.items[*id]);
    obstacles->shapes.count = obstacles->bounds.count = *id;
    index_shapes(obstacles);
    return false;
}

bool obstacles_remove(Obstacles *obstacles, ObstacleId id, Error *error)
{
    if (!obstacles_shape(obstacles, id))
        return error_set(error, ERROR_NOT_FOUND, "there is no obstacle %u", id);
    Box reach = box_grow(wall_bounds(obstacles, id), CELL_SLACK);
    obstacles->bounds.items[id] = BOX_NOWHERE;
    if (update_walls(obstacles, reach, error)) {
        free_shape(&obstacles->shapes.items[id]);
        return true;
    }
    obstacles->bounds.items[id] = shape_bounds(&obstacles->shapes.items[id]);
    index_shapes(obstacles);
    return false;
}

ObstacleId obstacles_id_limit(const Obstacles *obstacles)
{
    return obstacles->shapes.count;
}

const Shape *obstacles_shape(const Obstacles *obstacles, ObstacleId id)
{
    bool present = id < obstacles->shapes.count && isfinite(obstacles->bounds.items[id].min.x);
    return present ? &obstacles->shapes.items[id] : NULL;
}

static bool listed(const ObstacleOverlap *overlaps, int count, ObstacleId id)
{
    for (int i = 0; i < count; i++)
        if (overlaps[i].obstacle == id)
            return true;
    return false;
}

int obstacles_overlapped(const Obstacles *obstacles, Vec2 centre, float radius,
                         ObstacleOverlap *overlaps, int capacity)
{
    int count = 0;
    bool touches_solid = false;
    Box box = box_around(centre, radius);
    for (CellScan scan = cells_within(&obstacles->shape_cells, box);
         count < capacity && cells_next(&scan);) {
        if (!box_meets(box, obstacles->bounds.items[scan.item]) ||
            listed(overlaps, count, scan.item))
            continue;
        const Shape *shape = &obstacles->shapes.items[scan.item];
        if (shape->vertex_count > PLAIN_SHAPE_VERTICES && !touches_solid) {
            touches_solid = walls_clearance(&obstacles->walls, centre, radius) < radius ||
                            walls_contain(&obstacles->walls, centre);
            if (!touches_solid)
                return count;
        }
        float depth = radius - shape_distance(shape, centre);
        if (depth > 0)
            overlaps[count++] = (ObstacleOverlap){scan.item, depth};
    }
    return count;
}

const Walls *obstacles_walls(const Obstacles *obstacles)
{
    return &obstacles->walls;
}

const Necks *obstacles_necks(const Obstacles *obstacles)
{
    return &obstacles->necks;
}

bool obstacles_contain(const Obstacles *obstacles, Vec2 point)
{
    /* The walls would answer too, but only at the far end of a street. */
    Box box = box_around(point, CELL_SLACK);
    for (CellScan scan = cells_within(&obstacles->shape_cells, box); cells_next(&scan);)
        if (box_meets(box, obstacles->bounds.items[scan.item]))
            return walls_contain(&obstacles->walls, point);
    return false;
}
