/* Takes an agent round a jam, where there is another way.
 *
 * Shortest paths ignore the crowd, so among many narrow gaps everyone would go on feeding the first
 * gap that clogs. A delayed agent tries places off to either side, and goes by one if neither the
 * way there nor the way on is crowded. At the only door there is no such place, and it stays in
 * line. */
#pragma once

#include "steer/module.h"

/* Starts or ends the agent's detour. Returns whether the route must be planned again. */
bool detour_review(const AgentView *view, Crowd *crowd, NavScratch *scratch);
