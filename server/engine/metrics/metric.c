/* The names and units of the metrics, and the two published ways to weigh them. */
#include "metrics/metric.h"

#include <strings.h>

#define STEERBENCH_COLLISION_WEIGHT 50
#define HYBRID_COLLISION_WEIGHT     150

static const MetricInfo METRICS[METRIC_COUNT] = {
    [METRIC_COLLISIONS] = {"collisions", ""},
    [METRIC_TIME] = {"time", "s"},
    [METRIC_ENERGY] = {"energy", "m2/s2"},
    [METRIC_MAX_COLLISION_TIME] = {"max_collision_time", "s"},
    [METRIC_MAX_PENETRATION] = {"max_penetration", "m"},
    [METRIC_TOTAL_TURNING] = {"total_turning", "deg"},
    [METRIC_MEAN_ANGULAR_SPEED] = {"mean_angular_speed", "deg/s"},
    [METRIC_MAX_ANGULAR_SPEED] = {"max_angular_speed", "deg/s"},
    [METRIC_MAX_WINDOW_TURNING] = {"max_window_turning", "deg"},
    [METRIC_TURN_REVERSALS] = {"turn_reversals", ""},
    [METRIC_DISTANCE] = {"distance", "m"},
    [METRIC_MEAN_SPEED] = {"mean_speed", "m/s"},
    [METRIC_MAX_SPEED] = {"max_speed", "m/s"},
    [METRIC_MAX_WINDOW_DISTANCE] = {"max_window_distance", "m"},
    [METRIC_MIN_WINDOW_DISTANCE] = {"min_window_distance", "m"},
    [METRIC_TOTAL_SPEED_CHANGE] = {"total_speed_change", "m/s"},
    [METRIC_MEAN_SPEED_CHANGE] = {"mean_speed_change", "m/s2"},
    [METRIC_MAX_SPEED_CHANGE] = {"max_speed_change", "m/s2"},
    [METRIC_MAX_WINDOW_SPEED_CHANGE] = {"max_window_speed_change", "m/s"},
    [METRIC_SPEED_REVERSALS] = {"speed_reversals", ""},
    [METRIC_VELOCITY_CHANGE] = {"velocity_change", "m/s"},
    [METRIC_MEAN_ACCELERATION] = {"mean_acceleration", "m/s2"},
    [METRIC_MAX_ACCELERATION] = {"max_acceleration", "m/s2"},
    [METRIC_MAX_WINDOW_ACCELERATION] = {"max_window_acceleration", "m/s"},
    [METRIC_SECONDS] = {"seconds", "s"},
    [METRIC_EFFORT] = {"effort", "J/kg"},
    [METRIC_WALL_COLLISIONS] = {"wall_collisions", ""},
    [METRIC_COLLISIONS_A] = {"collisions_a", ""},
    [METRIC_COLLISIONS_B] = {"collisions_b", ""},
    [METRIC_COLLISIONS_C] = {"collisions_c", ""},
    [METRIC_COLLISIONS_D] = {"collisions_d", ""},
};

const MetricInfo *metric_info(Metric metric)
{
    return &METRICS[metric];
}

bool metric_find(const char *name, Metric *metric, Error *error)
{
    for (*metric = 0; *metric < METRIC_COUNT; ++*metric)
        if (strcasecmp(METRICS[*metric].name, name) == 0)
            return true;
    return error_set(error, ERROR_INVALID,
                     "\"%s\" is not a metric such as collisions, time, energy or max_speed", name);
}

Metrics metrics_default_weights(void)
{
    return (Metrics){{
        [METRIC_COLLISIONS] = STEERBENCH_COLLISION_WEIGHT,
        [METRIC_TIME] = 1,
        [METRIC_ENERGY] = 1,
    }};
}

double metrics_weighted_sum(const Metrics *metrics, const Metrics *weights)
{
    double sum = 0;
    for (Metric metric = 0; metric < METRIC_COUNT; metric++)
        if (weights->of[metric] != 0)
            sum += weights->of[metric] * metrics->of[metric];
    return sum;
}

double metrics_hybrid_score(const Metrics *metrics, double frame_seconds)
{
    const double *of = metrics->of;
    return HYBRID_COLLISION_WEIGHT * of[METRIC_COLLISIONS] + of[METRIC_TIME] + of[METRIC_ENERGY] +
           of[METRIC_VELOCITY_CHANGE] / frame_seconds;
}
