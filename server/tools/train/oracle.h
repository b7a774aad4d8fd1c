/* The planner that labels samples: a memory-bounded A* over footsteps in space and time. It knows
 * only what the agent sees, and the same observation always gets the same answer. */
#pragma once

#include "steer/learned/model.h"
#include "steer/learned/observation.h"

/* One thread's search memory. */
typedef struct Oracle Oracle;

#define ORACLE_NODES 2048u

/* At most `node_limit` plans are open at once; past that, the worse half is forgotten. */
Oracle *oracle_create(uint32_t node_limit);
void oracle_destroy(Oracle *oracle);

/* The first step of the plan that takes the least effort. That step passes the run-time check. */
int oracle_choose(Oracle *oracle, const Observation *observation, Foot foot);
