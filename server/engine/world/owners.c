#include "world/owners.h"

#include "base/utf8.h"

#define NAME_BYTES 64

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
    if (!name || !*name)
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

void owners_give(Owners *owners, const AgentId *agents, size_t count, PlayerId player)
{
    bool any_lost = false;
    for (size_t i = 0; i < count; i++) {
        any_lost |= owners_of(owners, agents[i]) != PLAYER_NONE;
        give(owners, agents[i], player);
    }
    for (PlayerId id = 1; any_lost && id <= owners->players.count; id++)
        if (owners->players.items[id - 1].has_lost)
            forget_lost(owners, id);
}

bool owners_check_name(const char *name, Error *error)
{
    return utf8_check_name("a token's or player's name", name, NAME_BYTES, error);
}

static void serialize_player(Player *player, Serializer *serializer)
{
    Arena arena = {0};
    const char *name = player->name;
    serialize_text(serializer, &name, &arena);
    if (serializer->reading)
        player->name = memory_copy_text(name);
    serializer->broken |= !utf8_is_printable(name);
    arena_free(&arena);
    player->agents.count = serialize_count(serializer, player->agents.count, sizeof(AgentId));
    serialize_raw(serializer, ARRAY_RESERVE(&player->agents, player->agents.count),
                  player->agents.count * sizeof(AgentId));
}

void owners_serialize(Owners *owners, Serializer *serializer)
{
    size_t players = serialize_count(serializer, owners->players.count, 2 * sizeof(uint32_t));
    for (size_t i = 0; i < players; i++) {
        if (serializer->reading)
            ARRAY_PUSH(&owners->players, (Player){0});
        serialize_player(&owners->players.items[i], serializer);
    }
    owners->of_agent.count = serialize_count(serializer, owners->of_agent.count, sizeof(PlayerId));
    ARRAY_RESERVE(&owners->of_agent, owners->of_agent.count);
    for (size_t i = 0; i < owners->of_agent.count; i++) {
        serialize_u32(serializer, &owners->of_agent.items[i]);
        serializer->broken |= owners->of_agent.items[i] > players;
    }
}

bool owners_check(const Owners *owners, AgentId id_limit, Error *error)
{
    for (size_t i = 0; i < owners->players.count; i++)
        for (size_t k = 0; k < owners->players.items[i].agents.count; k++)
            if (owners->players.items[i].agents.items[k] >= id_limit)
                return error_set(error, ERROR_INVALID, "a player owns an agent that it lacks");
    return true;
}
