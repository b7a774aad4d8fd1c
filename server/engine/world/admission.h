/* Lets pending agents into the world, as their spots come free. */
#pragma once

#include "world/state.h"

/* Admits the agents in World.entering. Unless `regardless`, an agent whose spot is taken waits; a
 * scenario's first frame is what its author drew, overlaps included. */
void admit_agents(World *world, bool regardless);
