/* Feeds the scorer from scenarios and worlds, neither of which it knows. */
#pragma once

#include "metrics/scorer.h"
#include "world/world.h"

/* Tells the scorer of the agents, constraints and weights. */
bool scoring_describe_case(Scorer *scorer, const Scenario *scenario, Error *error);

/* Of a command that the world has accepted. */
void scoring_note_command(Scorer *scorer, const Command *command, AgentId first_id);

/* At the start, and after each step. */
void scoring_feed(Scorer *scorer, const World *world);
