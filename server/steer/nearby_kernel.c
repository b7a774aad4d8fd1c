#include "base/lanes.h"
#include "steer/nearby.h"

/* Leaves offsets in nx, ny and summed radii in gap. Returns false if there are too many. */
static bool collect(Nearby *nearby, const Grid *grid, const Body *bodies, uint32_t slot)
{
    Vec2 position = bodies[slot].position;
    float radius = bodies[slot].radius;
    int count = 0;
    float reach = radius + nearby->range;
    GridScan scan = grid_scan(grid, position, reach + grid->largest_radius);
    while (grid_next(grid, &scan))
        for (uint32_t at = scan.begin; at < scan.end; at += LANE_COUNT) {
            LaneVec offset =
                lanevec_sub(lanevec_load(grid->x + at, grid->y + at), lanevec_of(position));
            Lanes limit = reach + lanes_load(grid->radius + at);
            uint32_t hits = lanes_bits((lanevec_dot(offset, offset) < limit * limit) &
                                       lanes_first((int)(scan.end - at)));
            while (hits) {
                uint32_t entry = at + (uint32_t)lanes_next(&hits);
                if (count == NEARBY_AGENTS) {
                    nearby->count = count;
                    return false;
                }
                nearby->nx[count] = grid->x[entry] - position.x;
                nearby->ny[count] = grid->y[entry] - position.y;
                nearby->vx[count] = bodies[grid->index[entry]].velocity.x;
                nearby->vy[count] = bodies[grid->index[entry]].velocity.y;
                nearby->gap[count] = radius + grid->radius[entry];
                nearby->slot[count] = grid->index[entry];
                count += grid->index[entry] != slot;
            }
        }
    nearby->count = count;
    return true;
}

void KERNEL(nearby_find_agents)(Nearby *nearby, const Grid *grid, const Body *bodies, uint32_t slot,
                                float range)
{
    /* A pile of agents that overlap leaves no range at all, and so no room to move. */
    nearby->range = range;
    while (!collect(nearby, grid, bodies, slot) && nearby->range > 0)
        nearby->range = nearby->range > 0.01f ? nearby->range / 2 : 0;
    nearby->agents = nearby->count;

    Lanes least = lanes_of(nearby->range);
    for (int i = 0; i < nearby->count; i += LANE_COUNT) {
        LaneMask used = lanes_first(nearby->count - i);
        LaneVec offset = {lanes_where(used, lanes_load(nearby->nx + i)),
                          lanes_where(used, lanes_load(nearby->ny + i))};
        Lanes distance = lanes_sqrt(lanevec_dot(offset, offset));
        Lanes inverse = 1 / lanes_max(distance, lanes_of(1e-9f));
        Lanes gap = distance - lanes_where(used, lanes_load(nearby->gap + i));
        lanes_store(nearby->nx + i, offset.x * inverse);
        lanes_store(nearby->ny + i, offset.y * inverse);
        lanes_store(nearby->gap + i, gap);
        least = lanes_select(used, lanes_min(least, gap), least);
    }
    nearby->least_gap = lanes_least(least);
}

static inline LaneVec normals(const Nearby *nearby, int i)
{
    return lanevec_load(nearby->nx + i, nearby->ny + i);
}

static inline Lanes allowed(const Nearby *nearby, const Allowance *allowance, int i)
{
    Lanes share = lanes_select(lanes_first(nearby->agents - i), lanes_of(allowance->agent_share),
                               lanes_of(allowance->wall_share));
    Lanes room = lanes_max(lanes_load(nearby->gap + i) - allowance->skin, lanes_of(0));
    Lanes receding = lanevec_dot(normals(nearby, i), lanevec_load(nearby->vx + i, nearby->vy + i));
    Lanes bonus = allowance->follow * lanes_max(receding, lanes_of(0));
    return share * room +
           (allowance->ceiling > 0
                ? lanes_min(bonus, (allowance->ceiling - allowance->agent_share) * room)
                : bonus);
}

/* The first entry from `from` on that a vector goes too far towards, or the count. */
static inline int first_exceeded(const Nearby *nearby, const Allowance *allowance, Vec2 vector,
                                 int from)
{
    for (int i = from - from % LANE_COUNT; i < nearby->count; i += LANE_COUNT) {
        Lanes towards = lanevec_dot(normals(nearby, i), lanevec_of(vector));
        uint32_t over = lanes_bits((towards > allowed(nearby, allowance, i)) &
                                   lanes_first(nearby->count - i) & ~lanes_first(from - i));
        if (over)
            return i + lanes_next(&over);
    }
    return nearby->count;
}

/* The point nearest to `wanted` on the limit of one entry, within the limits of those before. */
static Vec2 slide(const Nearby *nearby, const Allowance *allowance, int entry, Vec2 wanted)
{
    const float parallel = 1e-5f;
    Vec2 normal = nearby_normal(nearby, entry), tangent = vec_left(normal);
    float limit = allowed(nearby, allowance, entry - entry % LANE_COUNT)[entry % LANE_COUNT];
    Vec2 foot = vec_scale(normal, limit);

    Lanes low = lanes_of(-INFINITY), high = lanes_of(INFINITY);
    for (int i = 0; i < entry; i += LANE_COUNT) {
        LaneMask earlier = lanes_first(entry - i);
        Lanes slope = lanevec_dot(normals(nearby, i), lanevec_of(tangent));
        Lanes room =
            allowed(nearby, allowance, i) - lanevec_dot(normals(nearby, i), lanevec_of(foot));
        Lanes bound = room / slope;
        high = lanes_select(earlier & (slope > parallel), lanes_min(high, bound), high);
        low = lanes_select(earlier & (slope < -parallel), lanes_max(low, bound), low);
    }
    float lowest = lanes_greatest(low), highest = lanes_least(high);
    if (lowest > highest)
        return vec(0, 0); /* only by rounding */
    return vec_along(foot, tangent, clampf(vec_dot(wanted, tangent), lowest, highest));
}

/* Incremental linear programming: when a limit is exceeded, the best vector so far lies on it. */
Vec2 KERNEL(nearby_trim)(const Nearby *nearby, const Allowance *allowance, Vec2 wanted)
{
    Vec2 best = wanted;
    for (int i = 0; (i = first_exceeded(nearby, allowance, best, i)) < nearby->count; i++)
        best = slide(nearby, allowance, i, wanted);
    return best;
}

bool KERNEL(nearby_allows)(const Nearby *nearby, const Allowance *allowance, Vec2 wanted)
{
    return first_exceeded(nearby, allowance, wanted, 0) == nearby->count;
}
