#include "world/orders.h"

#include "world/agents.h"
#include "world/goals.h"

#define GOLDEN_ANGLE   2.399963229728653
#define SPREAD_SPACING 1.4f /* spot n is this many radii, times the root of n, from the centre */

/* An agent may be named more than once, so the queues are counted up as if the orders were given,
 * and then put back. */
bool orders_check_queues(const World *world, const Order *orders, size_t count, Error *error)
{
    typedef struct Saved {
        Agent *agent;
        uint16_t goal_count;
    } Saved;
    ARRAY(Saved) saved = {0};
    bool fits = true;
    for (const Order *order = orders; fits && order < orders + count; order++)
        for (size_t i = 0; fits && i < order->agent_count; i++) {
            Agent *agent = &world->agents.items[order->agents[i]];
            uint32_t total = order->goal_count + (order->queue ? agent->goal_count : 0);
            ARRAY_PUSH(&saved, (Saved){agent, agent->goal_count});
            agent->goal_count = (uint16_t)total;
            fits = total <= WORLD_GOAL_LIMIT ||
                   error_set(error, ERROR_LIMIT, "agent %u would have more than %u goals",
                             order->agents[i], WORLD_GOAL_LIMIT);
        }
    while (saved.count-- > 0)
        saved.items[saved.count].agent->goal_count = saved.items[saved.count].goal_count;
    ARRAY_FREE(&saved);
    return fits;
}

/* Hands out the spots of a sunflower spiral around a point, passing over those that are in a wall
 * or behind one. Where they run out, the rest share the point and gather around it. */
static Vec2 next_spot(const World *world, Vec2 centre, float radius, uint32_t *spot, uint32_t limit)
{
    for (; *spot < limit; ++*spot) {
        float distance = SPREAD_SPACING * radius * sqrtf((float)*spot + 0.5f);
        Vec2 point = vec_along(centre, vec_from_angle(GOLDEN_ANGLE * *spot), distance);
        if (box_contains(box_grow((Box){0}, COORDINATE_LIMIT), point) &&
            ground_sweep_clear(world->ground, centre, point, 0) &&
            ground_clearance(world->ground, point, radius) >= radius) {
            ++*spot;
            return point;
        }
    }
    return centre;
}

static void spread_out(World *world, const Order *order, uint32_t goal)
{
    Vec2 centre = order->goals[goal].point;
    float radius = 0;
    for (size_t i = 0; i < order->agent_count; i++)
        radius = maxf(radius, world->agents.items[order->agents[i]].params.radius);
    uint32_t spot = 0, limit = 16 * (uint32_t)order->agent_count;
    for (size_t i = 0; i < order->agent_count; i++) {
        Agent *agent = &world->agents.items[order->agents[i]];
        if (agent->goal_count >= order->goal_count)
            agent_goals(agent)[agent->goal_count - order->goal_count + goal].point =
                next_spot(world, centre, radius, &spot, limit);
    }
}

void orders_give(World *world, const Order *order)
{
    for (size_t i = 0; i < order->agent_count; i++) {
        Agent *agent = &world->agents.items[order->agents[i]];
        if (!order->queue) {
            agent_clear_goals(agent);
            agent->missed_since_order = false;
        }
        agent_append_goals(agent, order->goals, order->goal_count);
    }
    for (uint32_t i = 0; order->spread && order->agent_count > 1 && i < order->goal_count; i++)
        if (order->goals[i].kind == GOAL_SEEK_POINT || order->goals[i].kind == GOAL_SEEK_GROUP)
            spread_out(world, order, i);

    for (size_t i = 0; i < order->agent_count; i++) {
        const Agent *agent = &world->agents.items[order->agents[i]];
        if (agent->status == AGENT_STOPPED || (agent->status == AGENT_WALKING && !order->queue))
            goals_begin_in_turn(world, order->agents[i]);
    }
}
