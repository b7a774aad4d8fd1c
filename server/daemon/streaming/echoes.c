/* The inputs that a subscriber has sent. */
#include "daemon/streaming/echoes.h"

#include <string.h>

static Echo *find_or_add(Echoes *echoes, AgentId agent)
{
    size_t low = 0, high = echoes->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (echoes->items[middle].applied.agent < agent)
            low = middle + 1;
        else
            high = middle;
    }
    if (low < echoes->count && echoes->items[low].applied.agent == agent)
        return &echoes->items[low];
    Echo *echo = ARRAY_RESERVE(echoes, echoes->count + 1) + low;
    memmove(echo + 1, echo, (echoes->count++ - low) * sizeof *echo);
    *echo = (Echo){.applied = THRONG__V1__ECHO__INIT};
    echo->applied.agent = agent;
    return echo;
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
        AgentReport agent = world_agent(simulation->world, echo.applied.agent);
        if (agent.status == AGENT_GONE ||
            (player != PLAYER_NONE &&
             owners_of(world_owners(simulation->world), echo.applied.agent) != player))
            continue;
        if (echo.has_next) {
            echo.applied.sequence = echo.next_sequence;
            echo.applied.frame = simulation->frame;
            echo.has_next = false;
        }
        echo.applied.x = agent.position.x;
        echo.applied.y = agent.position.y;
        echo.applied.velocity_x = agent.velocity.x;
        echo.applied.velocity_y = agent.velocity.y;
        echoes->items[kept++] = echo;
    }
    echoes->count = kept;
}

void echoes_list(Echoes *echoes, EchoList *list)
{
    list->count = 0;
    for (size_t i = 0; i < echoes->count; i++)
        if (echoes->items[i].applied.frame > 0)
            ARRAY_PUSH(list, &echoes->items[i].applied);
}
