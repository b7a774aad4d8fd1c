#include "daemon/streaming/input_echoes.h"

#include "base/sorted_array.h"

static bool has_lower_agent(const void *echo, const void *agent)
{
    return ((const Echo *)echo)->agent < *(const AgentId *)agent;
}

static Echo *find_or_add(Echoes *echoes, AgentId agent)
{
    size_t index = ARRAY_LOWER_BOUND(echoes, &agent, has_lower_agent);
    if (index == echoes->count || echoes->items[index].agent != agent)
        ARRAY_INSERT(echoes, index, (Echo){.agent = agent});
    return &echoes->items[index];
}

void echoes_note(Echoes *echoes, const DriveInput *inputs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        Echo *echo = find_or_add(echoes, inputs[i].agent);
        echo->next_sequence = inputs[i].sequence;
        echo->has_next = true;
    }
}

void echoes_observe(Echoes *echoes, const Simulation *simulation, PlayerId player)
{
    size_t kept = 0;
    for (size_t i = 0; i < echoes->count; i++) {
        Echo echo = echoes->items[i];
        AgentReport agent = world_agent(simulation->world, echo.agent);
        if (agent.status == AGENT_GONE ||
            (player != PLAYER_NONE &&
             owners_of(world_owners(simulation->world), echo.agent) != player))
            continue;
        if (echo.has_next) {
            echo.sequence = echo.next_sequence;
            echo.frame = simulation->frame;
            echo.has_next = false;
        }
        echo.position = agent.position;
        echo.velocity = agent.velocity;
        echoes->items[kept++] = echo;
    }
    echoes->count = kept;
}
