/* A scenario with every region and random value drawn: what a world starts from. */
#pragma once

#include "base/memory.h"
#include "scenario/agent_def.h"
#include "space/shape.h"

#define SCENARIO_BYTE_LIMIT     (256u << 20) /* for each file */
#define SCENARIO_AGENT_LIMIT    4000000u
#define SCENARIO_GOAL_LIMIT     16000000u /* summed over the agents */
#define SCENARIO_OBSTACLE_LIMIT 500000u
#define SCENARIO_VERTEX_LIMIT   4000000u /* summed over the obstacles */
#define SCENARIO_NESTING_LIMIT  64       /* of XML elements, or JSON objects and arrays */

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

typedef struct ScenarioFile {
    const char *name;
    const void *content;
    size_t size;
} ScenarioFile;

typedef enum ScenarioMeasure {
    MEASURE_AGENTS,
    MEASURE_VERTICES,
    MEASURE_COORDINATE, /* m from the origin, on either axis */
    MEASURE_NESTING,
} ScenarioMeasure;

/* A caller's own limits, within those above. It is asked while the scenario is read and before
 * anything is drawn, so that a refusal is quick. Zeroed, it allows everything. */
typedef struct ScenarioQuota {
    bool (*allows)(const void *context, ScenarioMeasure measure, double amount, Error *error);
    const void *context;
} ScenarioQuota;

static inline bool scenario_quota_allows(ScenarioQuota quota, ScenarioMeasure measure,
                                         double amount, Error *error)
{
    return !quota.allows || quota.allows(quota.context, measure, amount, error);
}

typedef struct ScenarioSource {
    ScenarioFile main;
    ScenarioFile companion; /* the map that a .scen or a JSON scenario names; else zeroed */
    float cell_size;        /* of a MovingAI map, m; 0 for 1 m */
    uint64_t seed;
    ScenarioQuota quota;
} ScenarioSource;

typedef struct BuiltinInfo {
    const char *name;     /* "open-N" stands for any count of agents */
    const char *category; /* "small" and "large" are the SteerBench suite; "people", "load" */
    const char *description;
} BuiltinInfo;

/* Reads a file's content in any supported format and encoding, told apart by the content.
 * `file_name` is for messages, and names a scenario that does not name itself. */
bool scenario_read(Scenario *scenario, const char *file_name, const void *content, size_t size,
                   uint64_t seed, Error *error);

/* The same, for a file that needs a map beside it. Without it, fails with ERROR_NOT_FOUND. */
bool scenario_read_source(Scenario *scenario, const ScenarioSource *source, Error *error);

/* A built-in scenario: a SteerBench case, "demo", or a standard load such as "open-10000".
 * An unknown name fails with ERROR_NOT_FOUND, and the message suggests the nearest. */
bool scenario_builtin(Scenario *scenario, const char *name, uint64_t seed, Error *error);
bool scenario_builtin_within(Scenario *scenario, const char *name, uint64_t seed,
                             ScenarioQuota quota, Error *error);

/* Describes each built-in in turn; false past the last. The texts last for good. */
bool scenario_builtin_info(size_t index, BuiltinInfo *info);

/* Mirrors x if asked, then makes quarter turns anticlockwise about the origin. Exact. */
void scenario_transform(Scenario *scenario, int quarter_turns, bool mirror);

/* Takes a zeroed scenario too. A failed read leaves nothing to free. */
void scenario_free(Scenario *scenario);
