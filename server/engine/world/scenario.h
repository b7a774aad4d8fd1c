/* What a world starts from: a scenario with every region and random value drawn. */
#pragma once

#include "agent/agent.h"
#include "space/shape.h"

/* What passing asks of each agent from `first` on. The scorer resolves the metric's name. */
typedef struct ScenarioConstraint {
    AgentId first;
    uint32_t count;
    const char *metric;
    double min, max; /* infinite where open */
    AgentId below;   /* unless AGENT_NONE, the metric must also be less than this agent's */
} ScenarioConstraint;

/* A metric's weight in the score of each agent from `first` on; with a count of 0, in the case's.
 */
typedef struct ScenarioWeight {
    AgentId first;
    uint32_t count;
    const char *metric;
    double weight;
} ScenarioWeight;

typedef struct Scenario {
    const char *name;
    const char *description; /* may be empty */
    Box bounds;              /* where random values are drawn; not a wall */
    ARRAY(Shape) obstacles;
    ARRAY(AgentDef) agents;
    ARRAY(ScenarioConstraint) constraints;
    ARRAY(ScenarioWeight) weights;
    ARRAY(double) query_lengths;  /* of a MovingAI .scen: each agent's 8-connected length, m */
    ARRAY(const char *) warnings; /* about what was ignored */
    Arena arena;                  /* holds the texts, vertices and goals */
} Scenario;

/* Takes a zeroed scenario too. */
void scenario_free(Scenario *scenario);
