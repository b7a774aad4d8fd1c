#include "proxy/state.h"

#define GOLDEN_ANGLE 2.399963229728653
#define SPACING      1.3f /* a slot's distance out, in radii for each root of its number */
#define BESIDE       1.0f /* m between two bodies that count as side by side */
#define LATENESS     3.0f /* the most that delays are expected to multiply the last walk by */

enum {
    SLOT_TRIES = 256
};

static float slot_distance(uint32_t slot, float radius)
{
    return slot ? SPACING * radius * sqrtf((float)slot + 2.5f) : 0;
}

static bool is_taken(const Proxy *proxy, const ProxyAgent *agent, Vec2 slot)
{
    const SegmentGrid *grid = &proxy->grid;
    const Segment *own = proxy_segment(proxy, agent);
    Box box = box_around(slot, agent->params.radius + grid->largest_radius);
    for (SegmentScan scan = segments_near(grid, box); segments_next(grid, &scan);)
        for (const Segment *segment = scan.begin; segment < scan.end; segment++)
            if (segment->exit == FOREVER && segment != own &&
                vec_distance(segment->from, slot) < agent->params.radius + segment->radius)
                return true;
    return false;
}

static bool can_walk_to(const Ground *ground, const ProxyAgent *agent, Vec2 centre, Vec2 slot)
{
    return box_contains(BOX_WORLD, slot) && ground_sweep_clear(ground, centre, slot, 0) &&
           corridor_can_head_for(ground, agent->position, slot, agent->params.radius, CELL_SLACK);
}

static GoalSlots *cache_entry(Proxy *proxy, Vec2 goal)
{
    uint64_t bits;
    memcpy(&bits, &goal, sizeof bits);
    return &proxy->goal_slots.recent[random_mix(bits) % GOAL_SLOT_CACHE_SIZE];
}

void goal_slots_claim(Proxy *proxy, ProxyAgent *agent, float lookahead)
{
    PathCorridor *corridor = &agent->corridor;
    if (!corridor->complete || !corridor->reaches)
        return;
    Vec2 goal = corridor_next_point(corridor);
    GoalSlots *cached = cache_entry(proxy, goal);
    bool is_known = cached->count > 0 && vec_distance(cached->goal, goal) == 0;
    float distance = vec_distance(agent->position, goal);
    if (distance > lookahead + (is_known ? slot_distance(cached->count, agent->params.radius) : 0))
        return;

    GoalSlots spiral = *cached;
    if (!is_known ||
        (proxy->frame > cached->open_until && !is_taken(proxy, agent, cached->centre))) {
        float reach = maxf(agent->target.reach - proxy_stride(proxy, agent) / 2, 0);
        Vec2 nearest = vec_add(goal, vec_limit(vec_sub(agent->position, goal), reach));
        spiral = (GoalSlots){.goal = goal, .centre = nearest};
    }
    Vec2 centre = spiral.centre;
    for (int i = 0; i < SLOT_TRIES; i++) {
        uint32_t number = spiral.count + (uint32_t)i;
        Vec2 slot = vec_along(centre, vec_from_angle(GOLDEN_ANGLE * number),
                              slot_distance(number, agent->params.radius));
        if (is_taken(proxy, agent, slot) ||
            (number && !can_walk_to(proxy->def.ground, agent, centre, slot)))
            continue;
        spiral.count = number + 1;
        spiral.open_until =
            proxy->frame + (uint32_t)(LATENESS * distance / proxy_stride(proxy, agent)) + 1;
        *cached = spiral;
        agent->is_first = number == 0;
        agent->has_slot = number > 0;
        corridor_points(corridor)[corridor->next] = number > 0 ? slot : goal;
        return;
    }
}

bool goal_slots_joined(const Proxy *proxy, const ProxyAgent *agent, Vec2 end)
{
    const SegmentGrid *grid = &proxy->grid;
    const MoveTarget *target = &agent->target;
    float reach = agent->params.radius + BESIDE;
    for (SegmentScan scan = segments_near(grid, box_around(end, reach + grid->largest_radius));
         segments_next(grid, &scan);)
        for (const Segment *segment = scan.begin; segment < scan.end; segment++) {
            const MoveTarget *other = &proxy->agents.items[segment->id].target;
            if (vec_distance(segment->from, end) > reach + segment->radius || other->speed > 0)
                continue;
            bool same_place = vec_distance(other->area.min, target->area.min) == 0 &&
                              vec_distance(other->area.max, target->area.max) == 0;
            if ((target->gathers && same_place) ||
                target_distance(target, segment->from) < segment->radius + agent->params.radius)
                return true;
        }
    return false;
}
