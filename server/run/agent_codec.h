/* Agents and goals between their native form and protobuf. An agent's fields are matched with those
 * of the messages through the table in agent/fields.c. A field that is left out has its default. */
#pragma once

#include "agent/agent.h"
#include "run/messages.h"

bool agent_decode(const PbAgentDef *message, Arena *arena, AgentDef *def, Error *error);
PbAgentDef *agent_encode(const AgentDef *def, Arena *arena);

/* Fills in the fields that clients read back. */
void agent_encode_reported(AgentParams params, PbAgent *message);

/* Null on failure. */
const Goal *goals_decode(PbGoal *const *messages, size_t count, Arena *arena, Error *error);
PbGoal **goals_encode(const Goal *goals, size_t count, Arena *arena);
