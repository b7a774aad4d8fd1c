/* Each command is checked whole before any of it is carried out. */
#include "world/agents.h"
#include "world/changes.h"
#include "world/detail.h"
#include "world/goals.h"

#define VIEW_LIMIT     65536u
#define GOLDEN_ANGLE   2.399963229728653
#define SPREAD_SPACING 1.4f /* radii; times the root of its number, a spot's distance out */

static bool check_agents(const World *world, const AgentId *ids, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (ids[i] >= world->agents.count)
            return error_set(error, ERROR_NOT_FOUND, "there is no agent %u", ids[i]);
        if (world->agents.items[ids[i]].status == AGENT_GONE)
            return error_set(error, ERROR_NOT_FOUND, "agent %u has left the world", ids[i]);
    }
    return true;
}

static bool spawn(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    size_t count = command->spawn.count;
    if (count > WORLD_AGENT_LIMIT - world->agents.count)
        return error_set(error, ERROR_LIMIT, "a world gives out at most %u agent ids",
                         WORLD_AGENT_LIMIT);
    *first_id = (AgentId)world->agents.count;
    HistoryMark mark = history_mark(world);
    for (size_t i = 0; i < count; i++)
        if (!agents_check(world, &command->spawn.defs[i], *first_id + (AgentId)count, error)) {
            history_go_back(world, mark);
            return error_prefix(error, "agent %zu of %zu", i, count);
        }

    for (size_t i = 0; i < count; i++)
        agents_define(world, &command->spawn.defs[i]);
    agents_admit(world, false);
    return true;
}

static bool remove_agents(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    (void)first_id;
    if (!check_agents(world, command->remove.agents, command->remove.count, error))
        return false;
    for (size_t i = 0; i < command->remove.count; i++)
        agents_dismiss(world, command->remove.agents[i]);
    agents_clear_away(world);
    return true;
}

/* An agent may be named more than once, so the queues are counted up as if the orders were given,
 * and then put back. */
static bool check_queues(World *world, const Order *orders, size_t count, Error *error)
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
            obstacles_sweep_clear(world->obstacles, centre, point, 0) &&
            obstacles_clearance(world->obstacles, point, radius) >= radius) {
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
        radius = maxf(radius, world->agents.items[order->agents[i]].radius);
    uint32_t spot = 0, limit = 16 * (uint32_t)order->agent_count;
    for (size_t i = 0; i < order->agent_count; i++) {
        Agent *agent = &world->agents.items[order->agents[i]];
        if (agent->goal_count >= order->goal_count)
            agent_goals(agent)[agent->goal_count - order->goal_count + goal].point =
                next_spot(world, centre, radius, &spot, limit);
    }
}

static void give_order(World *world, const Order *order)
{
    for (size_t i = 0; i < order->agent_count; i++) {
        Agent *agent = &world->agents.items[order->agents[i]];
        if (!order->queue) {
            goals_clear(agent);
            agent->missed_since_order = false;
        }
        goals_append(world, order->agents[i], order->goals, order->goal_count);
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

static bool order(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    (void)first_id;
    const Order *orders = command->order.orders;
    for (size_t i = 0; i < command->order.count; i++)
        if (!check_agents(world, orders[i].agents, orders[i].agent_count, error) ||
            !goals_check(orders[i].goals, orders[i].goal_count, (AgentId)world->agents.count,
                         error))
            return error_prefix(error, "order %zu", i);
    if (!check_queues(world, orders, command->order.count, error))
        return false;
    for (size_t i = 0; i < command->order.count; i++)
        give_order(world, &orders[i]);
    return true;
}

static bool set_conduct(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    (void)first_id;
    if (!check_agents(world, command->conduct.agents, command->conduct.count, error))
        return false;
    for (size_t i = 0; i < command->conduct.count; i++) {
        Conduct conduct = world->agents.items[command->conduct.agents[i]].conduct;
        conduct.priority = command->conduct.priority;
        conduct.holds = command->conduct.holds;
        agents_set_conduct(world, command->conduct.agents[i], conduct);
    }
    return true;
}

static bool set_view(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    (void)first_id;
    Box box = command->view.box;
    if (!(box.min.x <= box.max.x && box.min.y <= box.max.y))
        return error_set(error, ERROR_INVALID, "the view (%g, %g) to (%g, %g) is not a box",
                         box.min.x, box.min.y, box.max.x, box.max.y);
    if (world->views.all.count == VIEW_LIMIT && !views_find(&world->views, command->view.id))
        return error_set(error, ERROR_LIMIT, "a world has at most %u views", VIEW_LIMIT);
    detail_set_view(world, command->view.id, box);
    return true;
}

static bool drop_view(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    (void)first_id;
    if (!views_find(&world->views, command->view.id))
        return error_set(error, ERROR_NOT_FOUND, "there is no view %u", command->view.id);
    views_drop(&world->views, command->view.id);
    return true;
}

static bool add_obstacle(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    return changes_add_obstacle(world, &command->add_obstacle, first_id, error);
}

static bool remove_obstacle(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    (void)first_id;
    return changes_remove_obstacle(world, command->remove_obstacle, error);
}

bool world_apply(World *world, const Command *command, uint32_t *first_id, Error *error)
{
    static bool (*const handlers[COMMAND_KIND_COUNT])(World *, const Command *, uint32_t *,
                                                      Error *) = {
        [COMMAND_SPAWN] = spawn,
        [COMMAND_REMOVE] = remove_agents,
        [COMMAND_ORDER] = order,
        [COMMAND_SET_CONDUCT] = set_conduct,
        [COMMAND_SET_VIEW] = set_view,
        [COMMAND_DROP_VIEW] = drop_view,
        [COMMAND_ADD_OBSTACLE] = add_obstacle,
        [COMMAND_REMOVE_OBSTACLE] = remove_obstacle,
    };
    uint32_t unwanted;
    return handlers[command->kind](world, command, first_id ? first_id : &unwanted, error);
}
