/* Counts collisions from positions alone, whether or not the guard is on. */
#pragma once

#include "world/state.h"

/* What the agent in a slot overlaps after a step, at most CONTACT_CAPACITY. From any thread.
 * `longest_move` is the furthest that any agent has gone since the grid was built. */
int contacts_find(const World *world, uint32_t slot, float longest_move, Contact *contacts);

/* Notes that this agent overlaps something. */
void contacts_report(World *world, AgentId id);

/* Brings the records of those reported, of those they touch and of last frame's up to date. */
void contacts_settle(World *world, float longest_move);
