/* Joins the scorer to scenarios, worlds and the protocol, none of which it knows. */
#pragma once

#include "metrics/scorer.h"
#include "run/messages.h"
#include "world/world.h"

/* Tells the scorer of the agents, constraints and weights. */
bool judge_describe_case(Scorer *scorer, const Scenario *scenario, Error *error);

/* Of a command that the world has accepted. */
void judge_command(Scorer *scorer, const Command *command, AgentId first_id);

/* At the start, and after each step. */
void judge_frame(Scorer *scorer, const World *world);

PbScore *judge_report(const Scorer *scorer, const char *scenario, bool per_agent, Arena *arena,
                      Error *error);
