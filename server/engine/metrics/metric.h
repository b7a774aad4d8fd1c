/* What is measured of each agent, and how measurements become a score. */
#pragma once

#include "base/error.h"

/* SteerBench's Table 6 in its order, then the additions. Names are public; this order is not. */
typedef enum Metric {
    METRIC_COLLISIONS,
    METRIC_TIME, /* infinite unless the agent reached its goals */
    METRIC_ENERGY,
    METRIC_MAX_COLLISION_TIME,
    METRIC_MAX_PENETRATION,
    METRIC_TOTAL_TURNING,
    METRIC_MEAN_ANGULAR_SPEED,
    METRIC_MAX_ANGULAR_SPEED,
    METRIC_MAX_WINDOW_TURNING,
    METRIC_TURN_REVERSALS,
    METRIC_DISTANCE,
    METRIC_MEAN_SPEED,
    METRIC_MAX_SPEED,
    METRIC_MAX_WINDOW_DISTANCE,
    METRIC_MIN_WINDOW_DISTANCE,
    METRIC_TOTAL_SPEED_CHANGE,
    METRIC_MEAN_SPEED_CHANGE,
    METRIC_MAX_SPEED_CHANGE,
    METRIC_MAX_WINDOW_SPEED_CHANGE,
    METRIC_SPEED_REVERSALS,
    METRIC_VELOCITY_CHANGE, /* the table's total acceleration */
    METRIC_MEAN_ACCELERATION,
    METRIC_MAX_ACCELERATION,
    METRIC_MAX_WINDOW_ACCELERATION,

    METRIC_SECONDS, /* in the world, whether or not the agent arrived */
    METRIC_EFFORT,
    METRIC_WALL_COLLISIONS,
    METRIC_COLLISIONS_A, /* by grade, from a brush to walking through */
    METRIC_COLLISIONS_B,
    METRIC_COLLISIONS_C,
    METRIC_COLLISIONS_D,
    METRIC_COUNT,
} Metric;

typedef struct MetricInfo {
    const char *name, *unit;
} MetricInfo;

typedef struct Metrics {
    double of[METRIC_COUNT];
} Metrics;

const MetricInfo *metric_info(Metric metric);
bool metric_find(const char *name, Metric *metric, Error *error);

/* SteerBench's: 50 for a collision, 1 for time and for energy, 0 for the rest. */
Metrics metrics_default_weights(void);

/* A metric of weight 0 adds nothing, even if it is infinite. */
double metrics_weighted_sum(const Metrics *metrics, const Metrics *weights);

/* The hybrid paper's: 150 collisions + time + energy + the sum of |dv| / dt. */
double metrics_hybrid_score(const Metrics *metrics, double frame_seconds);
