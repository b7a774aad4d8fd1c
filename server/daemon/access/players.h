/* What a player may do in a world: move its own agents, and no faster than the limit. For any other
 * role these checks pass. */
#pragma once

#include "daemon/access/grant.h"
#include "run/limits.h"
#include "run/simulation.h"

bool players_check_agents(const Simulation *simulation, const Grant *grant, const AgentId *agents,
                          size_t count, Error *error);

/* Also marks what a player spawns as its own. */
bool players_check_command(Simulation *simulation, const Grant *grant, PbCommand *command,
                           Error *error);

/* Viewers are held to the area too. */
bool players_check_view(const Limits *limits, const Grant *grant, Box view, Error *error);
