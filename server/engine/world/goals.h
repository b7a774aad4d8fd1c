/* Works through each agent's goals. Every kind comes down to an errand, a place and a speed, which
 * is worked out anew from time to time where the place moves. */
#pragma once

#include "world/state.h"

/* `id_limit` bounds the agents that a goal may name. */
bool goals_check(const Goal *goals, uint32_t count, AgentId id_limit, Error *error);

/* These two change the queue and no more; goals_begin acts on it. */
void goals_append(World *world, AgentId id, const Goal *goals, uint32_t count);
void goals_clear(Agent *agent);

/* Starts a present agent on the first of its goals, or stops it if it has none. */
void goals_begin(World *world, AgentId id);

/* The same for one that has been given an order. When many are ordered in one frame, the later
 * ones keep to their old errands for a few more, so that no frame has to plan for them all. */
void goals_begin_in_turn(World *world, AgentId id);

/* Its review frame has come. */
void goals_review(World *world, AgentId id);

/* It has finished its errand, or has come as near as it can to a place that it cannot reach. */
void goals_errand_over(World *world, AgentId id, bool reached);

/* The way to face for an agent that was given none. */
Vec2 goals_first_direction(const Agent *agent);
