/* What a player may do in a world: move its own agents, and no faster than the limit. For any other
 * role these checks pass. */
#pragma once

#include "daemon/access/grant.h"
#include "daemon/access/limits.h"
#include "world/world.h"

bool players_check_agents(const Owners *owners, const Grant *grant, const AgentId *agents,
                          size_t count, Error *error);

/* Can come before decoding, so that a command that is closed to players costs nothing. */
bool players_check_kind(const Grant *grant, CommandKind kind, Error *error);

/* Also marks what a player spawns as its own. */
bool players_check_command(World *world, const Limits *limits, const Grant *grant, Command *command,
                           Error *error);

/* Viewers are held to the area too. */
bool players_check_view(const Limits *limits, const Grant *grant, Box view, Error *error);
