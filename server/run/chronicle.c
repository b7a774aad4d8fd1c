/* The events that only the archive gets. */
#include "run/chronicle.h"

#include "run/destinations.h"

typedef ARRAY(RunEvent) RunEvents;

static void hand_over(Recording *recording, RunEvents *events)
{
    recording_events(recording, events->items, events->count);
    ARRAY_FREE(events);
}

void chronicle_orders(Recording *recording, const Command *command, uint64_t frame)
{
    RunEvents events = {0};
    CommandPart part;
    for (size_t n = 0; command_part(command, n, &part); n++) {
        const Order *order = &part.order;
        Vec2 place = vec(NAN, NAN);
        for (uint32_t i = 0; i < order->goal_count; i++)
            goal_place(&order->goals[i], &place);
        for (size_t i = 0; i < order->agent_count; i++)
            ARRAY_PUSH(&events, (RunEvent){frame, RUN_EVENT_ORDERED, order->agents[i], 0, place});
    }
    hand_over(recording, &events);
}

void chronicle_unseen(Recording *recording, const World *world)
{
    WorldStats stats = world_stats(world);
    uint64_t frame = world_frame(world).number;
    RunEvents events = {0};
    for (AgentId id = 0; id < stats.agents; id++) {
        AgentReport agent = world_agent(world, id);
        if (!agent.steered && (agent.status == AGENT_WALKING || agent.status == AGENT_STOPPED))
            ARRAY_PUSH(&events, (RunEvent){frame, RUN_EVENT_WAYPOINT, id, 0, agent.position});
    }
    hand_over(recording, &events);
}
