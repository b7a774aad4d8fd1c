#include "steer/groups.h"

#define GROUP_TUNING(X)                                                                            \
    X(berth, "m", 0.3f) /* between a passer-by and the group */                                    \
    X(look_ahead, "m", 12)                                                                         \
    X(cover_min, "share", 0.2f) /* of its disc; a thin line or a ring is not walked round */       \
    X(members_min, "agents", 10)
TUNING(tuning, GROUP_TUNING);

typedef ARRAY(uint32_t) Slots;

void groups_free(Groups *groups)
{
    ARRAY_FREE(&groups->squares);
    cells_free(&groups->cells);
}

void groups_index(Groups *groups)
{
    cells_index(&groups->cells, CELL_BOXES, groups->squares.items, groups->squares.count,
                sizeof(Box));
}

static bool stands(const Crowd *crowd, uint32_t slot)
{
    return vec_length_squared(crowd->desire[slot]) == 0 && crowd->public_state[slot].stopped;
}

/* Adds, from the first member on, all who stand too close to let a like agent pass between. */
static void collect(Slots *members, bool *taken, const Crowd *crowd, const Grid *grid)
{
    for (size_t next = 0; next < members->count; next++) {
        Vec2 position = crowd->position[members->items[next]];
        float reach = 3 * crowd->radius[members->items[next]];
        for (GridScan scan = grid_scan(grid, position, reach + grid->largest_radius);
             grid_next(grid, &scan);)
            for (uint32_t i = scan.begin; i < scan.end; i++) {
                uint32_t slot = grid->index[i];
                if (!taken[slot] &&
                    vec_distance(position, vec(grid->x[i], grid->y[i])) < reach + grid->radius[i] &&
                    stands(crowd, slot)) {
                    taken[slot] = true;
                    ARRAY_PUSH(members, slot);
                }
            }
    }
}

static void consider(Groups *groups, const Slots *members, const Crowd *crowd, const Ground *ground)
{
    Box bounds = BOX_NOWHERE;
    for (size_t i = 0; i < members->count; i++)
        bounds = box_include(bounds, crowd->position[members->items[i]]);
    Vec2 centre = vec_lerp(bounds.min, bounds.max, 0.5f);
    float radius = 0, covered = 0;
    for (size_t i = 0; i < members->count; i++) {
        uint32_t slot = members->items[i];
        radius = maxf(radius, vec_distance(centre, crowd->position[slot]) + crowd->radius[slot]);
        covered += squaref(crowd->radius[slot]);
    }
    float room = radius + 2 * (crowd->radius[members->items[0]] + tuning.berth);
    if (covered >= tuning.cover_min * squaref(radius) && !ground_is_solid(ground, centre) &&
        ground_clearance(ground, centre, room) >= room)
        ARRAY_PUSH(&groups->squares, box_around(centre, radius));
}

void groups_find(Groups *groups, const Crowd *crowd, const Grid *grid, const Ground *ground)
{
    bool had_any = groups->squares.count > 0;
    bool *taken = NULL;
    Slots members = {0};
    groups->squares.count = 0;
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        if (!stands(crowd, slot) || (taken && taken[slot]))
            continue;
        taken = taken ? taken : NEW(bool, crowd->count);
        taken[slot] = true;
        members.count = 0;
        ARRAY_PUSH(&members, slot);
        collect(&members, taken, crowd, grid);
        if ((float)members.count >= tuning.members_min)
            consider(groups, &members, crowd, ground);
    }
    if (had_any || groups->squares.count > 0)
        groups_index(groups);
    ARRAY_FREE(&members);
    free(taken);
}

/* Along the tangent to a circle, on the side that the aim leans to. */
static Vec2 tangent(Vec2 to_centre, float radius, Vec2 aim)
{
    float distance = vec_length(to_centre), sine = minf(radius / distance, 1);
    Vec2 turn = vec(sqrtf(1 - sine * sine), vec_cross(to_centre, aim) > 0 ? sine : -sine);
    return vec_rotate(vec_scale(to_centre, 1 / distance), turn);
}

Vec2 groups_skirt(const Groups *groups, Vec2 position, float radius, Vec2 target, Vec2 aim)
{
    Vec2 end = vec_add(position, vec_limit(vec_sub(target, position), tuning.look_ahead)),
         way = aim;
    float nearest = INFINITY;
    for (CellScan scan = cells_along(&groups->cells, position, end, radius + tuning.berth);
         cells_next_row(&scan);)
        for (const uint32_t *item = scan.begin; item < scan.end; item++) {
            Box square = groups->squares.items[*item];
            Vec2 centre = vec_lerp(square.min, square.max, 0.5f);
            Vec2 to_centre = vec_sub(centre, position);
            float inner = (square.max.x - square.min.x) / 2, outer = inner + radius + tuning.berth;
            float gap = vec_length(to_centre) - inner;
            if (gap > 0 && gap < nearest && vec_dot(to_centre, aim) > 0 &&
                vec_distance(centre, target) > outer &&
                vec_distance(centre, segment_nearest(position, end, centre)) < outer) {
                nearest = gap;
                way = tangent(to_centre, outer, aim);
            }
        }
    return way;
}
