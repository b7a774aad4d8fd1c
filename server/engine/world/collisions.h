/* Counts collisions from positions alone, whether or not the guard is on. */
#pragma once

#include "world/state.h"

/* What the agent in a slot overlaps after a step, at most CONTACT_CAPACITY. From any thread.
 * `longest_move` is the furthest that any agent has gone since the grid was built. */
int collisions_find(const World *world, uint32_t slot, float longest_move, Contact *contacts);

/* Updates the records of the agents in CollisionRecords.touching, and of the agents they touch. */
void collisions_settle(World *world, float longest_move);
