/* Changes to where agents can walk: obstacles that come and go, and agents that stand and hold
 * their ground. Only those whose routes are touched plan again. */
#pragma once

#include "world/state.h"

/* Whoever stands where the shape goes is moved to the nearest free spot. */
bool changes_add_obstacle(World *world, const Shape *shape, ObstacleId *id, Error *error);
bool changes_remove_obstacle(World *world, ObstacleId id, Error *error);

/* An agent has been sent, stopped, moved or dismissed: if it holds, the blockades may differ. */
void changes_note_agent(World *world, AgentId id);

/* Tells nav of the blockades, if they may have changed. In a large world, changes are gathered for
 * up to a second. */
void changes_update_blockades(World *world);
