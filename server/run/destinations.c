/* Where each agent was last sent. */
#include "run/destinations.h"

#include "world/world.h"

#define NOWHERE vec(NAN, NAN)

bool goal_place(const Goal *goal, Vec2 *place)
{
    if (!goal_has_arrival(goal->kind) || goal->kind == GOAL_SEEK_AGENT)
        return false;
    *place =
        goal->kind == GOAL_SEEK_BOX ? vec_lerp(goal->box.min, goal->box.max, 0.5f) : goal->point;
    return true;
}

static void note_goals(Destinations *destinations, AgentId id, const Goal *goals, uint32_t count,
                       bool queued)
{
    if (id >= WORLD_AGENT_LIMIT)
        return;
    while (destinations->count <= id)
        ARRAY_PUSH(destinations, NOWHERE);
    if (!queued)
        destinations->items[id] = NOWHERE;
    while (count > 0 && !goal_place(&goals[count - 1], &destinations->items[id]))
        count--;
}

static void note_agents(Destinations *destinations, AgentId first, const AgentDef *defs,
                        size_t count)
{
    for (uint32_t i = 0; i < count; i++)
        note_goals(destinations, first + i, defs[i].goals, defs[i].goal_count, false);
}

void destinations_note_scenario(Destinations *destinations, const Scenario *scenario)
{
    note_agents(destinations, 0, scenario->agents.items, scenario->agents.count);
}

void destinations_note_command(Destinations *destinations, const Command *command, AgentId first_id)
{
    if (command->kind == COMMAND_SPAWN && first_id != AGENT_NONE)
        note_agents(destinations, first_id, command->spawn.defs, command->spawn.count);
    if (command->kind != COMMAND_ORDER)
        return;
    for (size_t n = 0; n < command->order.count; n++) {
        const Order *order = &command->order.orders[n];
        for (size_t i = 0; i < order->agent_count; i++)
            note_goals(destinations, order->agents[i], order->goals, order->goal_count,
                       order->queue);
    }
}

PbPoint *destinations_report(const Destinations *destinations, AgentId id, Arena *arena)
{
    if (id >= destinations->count || isnan(destinations->items[id].x))
        return NULL;
    PbPoint *point = PB_NEW(arena, point);
    point->x = destinations->items[id].x;
    point->y = destinations->items[id].y;
    return point;
}
