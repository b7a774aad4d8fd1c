/* Builds the nearby list, and trims a vector against it. A lane is an entry. */
#include "base/lanes.h"
#include "steer/module.h"

/* Lists the slots in range, the agent's own among them. Returns how many, or more than
 * NEARBY_AGENTS once there are too many. */
static int collect(Nearby *nearby, const Grid *grid, const AgentSnapshot *own)
{
    int count = 0;
    float reach = own->radius + nearby->range;
    GridScan scan = grid_scan(grid, own->position, reach + grid->largest_radius);
    while (grid_next(grid, &scan)) {
        uint32_t at = scan.begin;
        do {
            LaneVec offset =
                lanevec_sub(lanevec_load(grid->x + at, grid->y + at), lanevec_of(own->position));
            Lanes limit = reach + lanes_load(grid->radius + at);
            LaneMask hits =
                (lanevec_dot(offset, offset) < limit * limit) & lanes_first((int)(scan.end - at));
            count += lanes_pack(nearby->slot + count, grid->index + at, hits);
            if (count > NEARBY_AGENTS)
                return count;
        } while ((at += LANE_COUNT) < scan.end);
    }
    return count;
}

/* Leaves offsets in nx and ny. */
static void read_snapshots(Nearby *nearby, const AgentSnapshot *snapshots, uint32_t own_slot)
{
    const AgentSnapshot *own = &snapshots[own_slot];
    int found = nearby->count < NEARBY_AGENTS ? nearby->count : NEARBY_AGENTS, count = 0;
    uint64_t pressing = 0;
    bool any_firm = false;
    for (int i = 0; i < found; i++) {
        uint32_t slot = nearby->slot[count] = nearby->slot[i];
        const AgentSnapshot *other = &snapshots[slot];
        nearby->nx[count] = other->position.x - own->position.x;
        nearby->ny[count] = other->position.y - own->position.y;
        nearby->vx[count] = other->velocity.x;
        nearby->vy[count] = other->velocity.y;
        nearby->radii[count] = own->radius + other->radius;
        bool is_other = slot != own_slot;
        pressing |= (uint64_t)(other->public_state.pressing & is_other) << count;
        any_firm |= other->public_state.firm;
        count += is_other;
    }
    nearby->agents = nearby->count = count;
    nearby->pressing = pressing;
    nearby->any_firm = any_firm;
}

static void measure_gaps(Nearby *nearby)
{
    Lanes least = lanes_of(nearby->range);
    int i = 0;
    do {
        LaneMask used = lanes_first(nearby->count - i);
        LaneVec offset = {lanes_where(used, lanes_load(nearby->nx + i)),
                          lanes_where(used, lanes_load(nearby->ny + i))};
        Lanes distance = lanes_sqrt(lanevec_dot(offset, offset));
        Lanes inverse = 1 / lanes_max(distance, lanes_of(1e-9f));
        Lanes gap = distance - lanes_load(nearby->radii + i);
        lanes_store(nearby->nx + i, offset.x * inverse);
        lanes_store(nearby->ny + i, offset.y * inverse);
        lanes_store(nearby->gap + i, gap);
        least = lanes_select(used, lanes_min(least, gap), least);
    } while ((i += LANE_COUNT) < nearby->count);
    nearby->least_gap = lanes_least(least);
}

void KERNEL(nearby_find_agents)(AgentView *batch, int count)
{
    const Grid *grid = batch->context->grid;
    const AgentSnapshot *snapshots = batch->context->snapshots;
    for (AgentView *own = batch; own < batch + count; own++) {
        /* A pile of agents that overlap leaves no range at all, and so no room to move. */
        Nearby *nearby = &own->nearby;
        while ((nearby->count = collect(nearby, grid, own->snapshot)) > NEARBY_AGENTS &&
               nearby->range > 0)
            nearby->range = nearby->range > 0.01f ? nearby->range / 2 : 0;
    }
    for (AgentView *own = batch; own < batch + count; own++)
        read_snapshots(&own->nearby, snapshots, own->slot);
    for (AgentView *own = batch; own < batch + count; own++)
        measure_gaps(&own->nearby);
}

static inline LaneVec normals(const Nearby *nearby, int i)
{
    return lanevec_load(nearby->nx + i, nearby->ny + i);
}

uint64_t KERNEL(nearby_in_lane)(const Nearby *nearby, Vec2 direction, float width)
{
    uint64_t entries = 0;
    for (int i = 0; i < nearby->agents; i += LANE_COUNT) {
        Lanes radii = lanes_load(nearby->radii + i);
        Lanes aside = lanevec_cross(lanevec_of(direction), normals(nearby, i)) *
                      (lanes_load(nearby->gap + i) + radii);
        LaneMask ahead = lanevec_dot(lanevec_of(direction), normals(nearby, i)) > 0;
        entries |= (uint64_t)lanes_bits(ahead & (lanes_abs(aside) < width * radii) &
                                        lanes_first(nearby->agents - i))
                   << i;
    }
    return entries;
}

static inline Lanes allowed(const Nearby *nearby, const Allowance *allowance, int i)
{
    LaneMask is_agent = lanes_first(nearby->agents - i);
    Lanes share =
        lanes_select(is_agent, lanes_of(allowance->agent_share), lanes_of(allowance->wall_share));
    Lanes skin = allowance->skin - lanes_where(~is_agent, lanes_of(allowance->wall_leeway));
    Lanes room = lanes_max(lanes_load(nearby->gap + i) - skin, lanes_of(0));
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
