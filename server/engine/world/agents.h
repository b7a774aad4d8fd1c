/* What the world keeps of each agent from its definition on, and where to find it: in steering's
 * crowd, in the proxy, or in neither. */
#pragma once

#include "world/state.h"

/* Refuses definitions that this world cannot take, saying which in `refused`. Otherwise it prepares
 * the ground for their sizes. */
bool agents_prepare(World *world, const AgentDef *defs, size_t count, size_t *refused,
                    Error *error);

/* `id_limit` bounds the agents that a goal may name. */
bool agents_check_goals(const Goal *goals, uint32_t count, AgentId id_limit, Error *error);

/* Takes a prepared definition. The agent is pending until admit_agents lets it in. */
AgentId agents_define(World *world, const AgentDef *def);

/* Keeps a definition from which successors are spawned. Returns a value for Agent.emitter. */
uint32_t agents_add_emitter(World *world, const AgentDef *def);

/* The agent is gone, but stays in the crowd, and so in the frame, until agents_drop_removed. */
void agents_remove(World *world, AgentId id);
void agents_drop_removed(World *world);

void agents_set_status(World *world, AgentId id, AgentStatus status);

/* All but the radius can change. */
void agents_set_params(World *world, AgentId id, AgentParams params);

/* Sends a present agent, wherever it is simulated. */
void agents_send(World *world, AgentId id, const MoveTarget *target);

/* These change an agent's queue of goals and no more; goals_begin acts on it. */
void agent_append_goals(Agent *agent, const Goal *goals, uint32_t count);
Goal agent_take_first_goal(Agent *agent);
void agent_clear_goals(Agent *agent);

/* Wherever the agent is simulated; the last known value, for an agent that has left. */
Vec2 agents_position(const World *world, AgentId id);
Vec2 agents_velocity(const World *world, AgentId id);
Vec2 agents_heading(const World *world, AgentId id);

/* Reports an event at the agent's position. */
void agents_emit(World *world, EventKind kind, AgentId id, uint32_t other);

/* Call after an agent is sent, stopped, moved or removed: if it holds, the blockades may differ. */
void agents_note_holder(World *world, AgentId id);

/* Asks the step to attend to the agent in a frame, which may be NEVER. */
void agents_set_timer(World *world, AgentId id, uint32_t frame);

/* False when no more timers are due. */
bool agents_take_due_timer(World *world, Timer *timer);
