/* Works through each agent's goals. Every kind of goal comes down to a MoveTarget, a place and a
 * speed, which is worked out again from time to time if the place moves. */
#pragma once

#include "world/state.h"

/* Starts a present agent on the first of its goals, or stops it if it has none. */
void goals_begin(World *world, AgentId id);

/* The same for an agent that has been given an order. When many are ordered in one frame, the later
 * ones keep their old targets for a few more frames, so that no frame has to plan for them all. */
void goals_begin_in_turn(World *world, AgentId id);

/* The agent's review frame has come. */
void goals_review(World *world, AgentId id);

/* The agent has reached its target, or has come as near as it can to one that it cannot reach. */
void goals_target_done(World *world, AgentId id, bool reached);
