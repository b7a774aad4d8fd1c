/* How large a scenario may be: the fixed limits, and a caller's own quota. */
#pragma once

#include "base/error.h"

#define SCENARIO_BYTE_LIMIT     (256u << 20) /* for each file */
#define SCENARIO_AGENT_LIMIT    4000000u
#define SCENARIO_GOAL_LIMIT     16000000u /* summed over the agents */
#define SCENARIO_OBSTACLE_LIMIT 500000u
#define SCENARIO_VERTEX_LIMIT   4000000u /* summed over the obstacles */
#define SCENARIO_NESTING_LIMIT  64       /* of XML elements, or JSON objects and arrays */

typedef enum ScenarioMeasure {
    MEASURE_BYTES, /* of its files */
    MEASURE_AGENTS,
    MEASURE_VERTICES,
    MEASURE_COORDINATE, /* m from the origin, on either axis */
    MEASURE_NESTING,
} ScenarioMeasure;

/* A caller's own limits, within those above. It is asked while the scenario is read, before any
 * agent is placed, so that a refusal is quick. Zeroed, it allows everything. */
typedef struct ScenarioQuota {
    bool (*allows)(const void *context, ScenarioMeasure measure, double amount, Error *error);
    const void *context;
} ScenarioQuota;

static inline bool scenario_quota_allows(ScenarioQuota quota, ScenarioMeasure measure,
                                         double amount, Error *error)
{
    return !quota.allows || quota.allows(quota.context, measure, amount, error);
}
