/* Which player each agent of a world belongs to. Only commands change that, so it is in a run's
 * log and outlasts any connection. */
#pragma once

#include "run/messages.h"
#include "world/world.h"

/* Counts from 1 within a world. */
typedef uint32_t PlayerId;

#define PLAYER_NONE 0u

typedef ARRAY(AgentId) OwnedAgents;

typedef struct Player {
    char *name;
    OwnedAgents agents; /* some of which may have left the world */
    bool has_lost;      /* some to another, in the command being noted */
} Player;

/* Empty when zeroed. */
typedef struct Owners {
    ARRAY(Player) players;
    ARRAY(PlayerId) of_agent;
} Owners;

void owners_free(Owners *owners);

/* A name that is new gets an id. The empty one is PLAYER_NONE. */
PlayerId owners_player(Owners *owners, const char *name);

PlayerId owners_of(const Owners *owners, AgentId agent);
const char *owners_name(const Owners *owners, PlayerId player); /* empty for PLAYER_NONE */

/* Those that have not left the world. Valid until the next call. */
const OwnedAgents *owners_agents(Owners *owners, PlayerId player, const World *world);

/* Before and after a command is carried out. Both pass over those that name no player. */
bool owners_check_command(const PbCommand *command, const World *world, Error *error);
void owners_note_command(Owners *owners, const PbCommand *command, AgentId first_id);

bool owners_check_name(const char *name, Error *error);
