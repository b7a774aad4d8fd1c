/* A world's results, agents and events as the archive's rows. Replies are made from the same rows,
 * so a live world and its stored run report alike. */
#pragma once

#include "storage/archive.h"
#include "world/world.h"

/* Those up to RESULT_VELOCITY_CHANGE are means over the agents. */
typedef enum ResultMetric {
    RESULT_COLLISIONS,
    RESULT_TIME,
    RESULT_ENERGY,
    RESULT_SCORE,
    RESULT_EFFORT,
    RESULT_VELOCITY_CHANGE,
    RESULT_GOALS_MISSED,
    RESULT_AGENT_STEPS,
    RESULT_GUARD_TRIMS,
    RESULT_STEP_SECONDS,
    RESULT_HAD_PROXY_TIME,
    RESULT_METRIC_COUNT,
} ResultMetric;

/* In the archive's table of metrics, and as members of the protocol's Results. */
extern const char *const RESULT_NAMES[RESULT_METRIC_COUNT];

/* The result of a finished run that has these metrics. The caller fills in its counts. */
RunResult results_create(const double values[RESULT_METRIC_COUNT], Arena *arena);
double results_metric(const RunResult *result, ResultMetric metric); /* 0 if it is missing */

RunResult results_of_world(const World *world, double frame_seconds, Arena *arena);
RunAgent agent_row(AgentId id, const AgentReport *agent, uint64_t frame, double frame_seconds);
RunEvent event_row(const Event *event, uint64_t frame);
