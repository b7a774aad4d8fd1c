/* Which player each agent of a world belongs to. */
#include "run/owners.h"

#include <string.h>

#include "base/utf8.h"

void owners_free(Owners *owners)
{
    for (size_t i = 0; i < owners->players.count; i++) {
        free(owners->players.items[i].name);
        ARRAY_FREE(&owners->players.items[i].agents);
    }
    ARRAY_FREE(&owners->players);
    ARRAY_FREE(&owners->of_agent);
}

PlayerId owners_player(Owners *owners, const char *name)
{
    if (*name == '\0')
        return PLAYER_NONE;
    for (size_t i = 0; i < owners->players.count; i++)
        if (strcmp(owners->players.items[i].name, name) == 0)
            return (PlayerId)i + 1;
    ARRAY_PUSH(&owners->players, (Player){.name = memory_copy_text(name)});
    return (PlayerId)owners->players.count;
}

PlayerId owners_of(const Owners *owners, AgentId agent)
{
    return agent < owners->of_agent.count ? owners->of_agent.items[agent] : PLAYER_NONE;
}

const char *owners_name(const Owners *owners, PlayerId player)
{
    return player == PLAYER_NONE ? "" : owners->players.items[player - 1].name;
}

const OwnedAgents *owners_agents(Owners *owners, PlayerId player, const World *world)
{
    OwnedAgents *agents = &owners->players.items[player - 1].agents;
    size_t kept = 0;
    for (size_t i = 0; i < agents->count; i++)
        if (world_agent(world, agents->items[i]).status != AGENT_GONE)
            agents->items[kept++] = agents->items[i];
    agents->count = kept;
    return agents;
}

bool owners_check_command(const PbCommand *command, const World *world, Error *error)
{
    if (command->kind_case == THRONG__V1__COMMAND__KIND_SPAWN)
        return !*command->spawn->player || owners_check_name(command->spawn->player, error);
    if (command->kind_case != THRONG__V1__COMMAND__KIND_ASSIGN)
        return true;
    const Throng__V1__Assign *assign = command->assign;
    for (size_t i = 0; i < assign->n_agents; i++)
        if (assign->agents[i] >= world_stats(world).agents)
            return error_set(error, ERROR_NOT_FOUND, "there is no agent %u", assign->agents[i]);
    return !*assign->player || owners_check_name(assign->player, error);
}

static void give(Owners *owners, AgentId agent, PlayerId player)
{
    PlayerId before = owners_of(owners, agent);
    if (before == player)
        return;
    while (owners->of_agent.count <= agent)
        ARRAY_PUSH(&owners->of_agent, PLAYER_NONE);
    owners->of_agent.items[agent] = player;
    if (before != PLAYER_NONE)
        owners->players.items[before - 1].has_lost = true;
    if (player != PLAYER_NONE)
        ARRAY_PUSH(&owners->players.items[player - 1].agents, agent);
}

static void forget_lost(Owners *owners, PlayerId id)
{
    Player *player = &owners->players.items[id - 1];
    size_t kept = 0;
    for (size_t i = 0; i < player->agents.count; i++)
        if (owners_of(owners, player->agents.items[i]) == id)
            player->agents.items[kept++] = player->agents.items[i];
    player->agents.count = kept;
    player->has_lost = false;
}

void owners_note_command(Owners *owners, const PbCommand *command, AgentId first_id)
{
    if (command->kind_case == THRONG__V1__COMMAND__KIND_SPAWN) {
        PlayerId player = owners_player(owners, command->spawn->player);
        for (AgentId i = 0; i < command->spawn->n_agents; i++)
            give(owners, first_id + i, player);
    } else if (command->kind_case == THRONG__V1__COMMAND__KIND_ASSIGN) {
        PlayerId player = owners_player(owners, command->assign->player);
        for (size_t i = 0; i < command->assign->n_agents; i++)
            give(owners, command->assign->agents[i], player);
        for (PlayerId id = 1; id <= owners->players.count; id++)
            if (owners->players.items[id - 1].has_lost)
                forget_lost(owners, id);
    }
}

bool owners_check_name(const char *name, Error *error)
{
    return utf8_check_name("a token's or player's name", name, 64, error);
}
