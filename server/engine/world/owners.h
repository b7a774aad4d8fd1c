/* Which player each agent of a world belongs to. Only commands change that, so it is in a run's
 * log and outlasts any connection. No step depends on it. */
#pragma once

#include "agent/goal.h"
#include "base/serializer.h"

/* Counts from 1 within a world. */
typedef uint32_t PlayerId;

#define PLAYER_NONE 0u

typedef ARRAY(AgentId) AgentIds;

typedef struct Player {
    char *name;
    AgentIds agents; /* some of which may have left the world */
    bool has_lost;   /* agents to another player, during owners_give */
} Player;

/* Empty when zeroed. */
typedef struct Owners {
    ARRAY(Player) players;
    ARRAY(PlayerId) of_agent;
} Owners;

void owners_free(Owners *owners);

bool owners_check_name(const char *name, Error *error);

/* A name that is new gets an id. The empty name, or null, is PLAYER_NONE. */
PlayerId owners_player(Owners *owners, const char *name);

PlayerId owners_of(const Owners *owners, AgentId agent);
const char *owners_name(const Owners *owners, PlayerId player); /* empty for PLAYER_NONE */

void owners_give(Owners *owners, const AgentId *agents, size_t count, PlayerId player);

/* Saves the owners in a form that every build reads, or restores them into an empty set. */
void owners_serialize(Owners *owners, Serializer *serializer);

/* For restored owners: refuses an agent whose id is not below the limit. */
bool owners_check(const Owners *owners, AgentId id_limit, Error *error);
