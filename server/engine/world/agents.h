/* The life of an agent: defined, pending, present, gone. */
#pragma once

#include "world/state.h"

/* Refuses a definition that this world cannot take. `id_limit` is the number of ids that there
 * will be, for goals that name an agent. */
bool agents_check(World *world, const AgentDef *def, AgentId id_limit, Error *error);

/* Takes a checked definition. The agent is pending until agents_admit lets it in. */
AgentId agents_define(World *world, const AgentDef *def);

/* Lets in the pending agents whose time has come. Unless `regardless`, one whose spot is taken
 * waits; a scenario's first frame is what its author drew, overlaps included. */
void agents_admit(World *world, bool regardless);

/* The agent is gone, though in the present frame still. */
void agents_dismiss(World *world, AgentId id);

/* Takes the dismissed out of the crowd. */
void agents_clear_away(World *world);

void agents_set_status(World *world, AgentId id, AgentStatus status);
void agents_set_conduct(World *world, AgentId id, Conduct conduct);

/* Gives a present agent its errand, wherever it is simulated. */
void agents_send(World *world, AgentId id, const Errand *errand);

/* Wherever it is simulated; the last, if it is gone. */
Vec2 agents_position(const World *world, AgentId id);
Vec2 agents_velocity(const World *world, AgentId id);
Vec2 agents_heading(const World *world, AgentId id);

void agents_set_alarm(World *world, AgentId id, uint32_t frame);
void agents_ring_alarms(World *world);

static inline bool agent_is_present(const Agent *agent)
{
    return agent->status == AGENT_WALKING || agent->status == AGENT_STOPPED;
}
