/* Changes to where agents can walk: obstacles that come and go, and agents that stand and hold
 * their ground. Only the agents whose routes are touched plan again. */
#pragma once

#include "world/state.h"

/* An agent that stands where the shape goes is moved to the nearest free spot. */
bool world_add_obstacle(World *world, const Shape *shape, ObstacleId *id, Error *error);
bool world_remove_obstacle(World *world, ObstacleId id, Error *error);

/* Tells the ground of the blockades, if they may have changed. In a large world, changes are
 * gathered for up to a second. */
void world_update_blockades(World *world);
