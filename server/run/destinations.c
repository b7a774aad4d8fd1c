#include "run/destinations.h"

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

void destinations_note_scenario(Destinations *destinations, const Scenario *scenario)
{
    for (AgentId id = 0; id < scenario->agents.count; id++)
        note_goals(destinations, id, scenario->agents.items[id].goals,
                   scenario->agents.items[id].goal_count, false);
}

void destinations_note_command(Destinations *destinations, const Command *command, AgentId first_id)
{
    CommandPart part;
    for (AgentId n = 0; command_part(command, n, &part); n++) {
        const Order *order = &part.order;
        if (part.def && first_id != AGENT_NONE)
            note_goals(destinations, first_id + n, order->goals, order->goal_count, false);
        for (size_t i = 0; part.is_order && i < order->agent_count; i++)
            note_goals(destinations, order->agents[i], order->goals, order->goal_count,
                       order->queue);
    }
}
