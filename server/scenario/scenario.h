/* Reads scenarios from files, and makes the built-in ones. A failure leaves nothing to free. */
#pragma once

#include "world/scenario.h"

#define SCENARIO_BYTE_LIMIT     (256u << 20) /* for each file */
#define SCENARIO_AGENT_LIMIT    4000000u
#define SCENARIO_GOAL_LIMIT     16000000u /* summed over the agents */
#define SCENARIO_OBSTACLE_LIMIT 500000u
#define SCENARIO_VERTEX_LIMIT   4000000u /* summed over the obstacles */
#define SCENARIO_NESTING_LIMIT  64       /* of XML elements, or JSON objects and arrays */

typedef struct ScenarioFile {
    const char *name;
    const void *content;
    size_t size;
} ScenarioFile;

typedef enum ScenarioMeasure {
    MEASURE_BYTES, /* of its files */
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
