/* Shows why an agent moves as it does. */
#pragma once

#include "steer/sketch.h"
#include "world/world.h"

/* Fills an empty sketch with the reasons for a steered agent's next move. The move is rehearsed on
 * a copy of its surroundings, so the run stays as it would have been. */
bool world_inspect(const World *world, AgentId id, Sketch *sketch, Error *error);
