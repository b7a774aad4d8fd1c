/* One agent's metrics of turning, distance, speed and acceleration. */
#pragma once

#include "base/memory.h"
#include "metrics/metric.h"
#include "metrics/tally.h"

/* The four amounts that SteerBench sums, averages, and takes the peaks of, by frame and window. */
typedef enum Amount {
    AMOUNT_TURNING,
    AMOUNT_DISTANCE,
    AMOUNT_SPEED_CHANGE,
    AMOUNT_ACCELERATION,
    AMOUNT_COUNT,
} Amount;

typedef struct MoveAmounts {
    float amounts[AMOUNT_COUNT];
} MoveAmounts;

typedef struct AmountStats {
    double total, window;
    float peak, window_peak;
} AmountStats;

typedef struct Reversals {
    int sign; /* of the last value that was more than noise */
    uint32_t count;
} Reversals;

/* Empty when zeroed. */
typedef struct MotionStats {
    Tally tally;
    AmountStats stats[AMOUNT_COUNT];
    Reversals turns, speeds;
    Vec2 position, heading; /* the heading is zero until one is known */
    uint32_t moves;         /* since the agent last appeared */
    bool had_full_window;
    float least_window_distance;
    ARRAY(MoveAmounts) recent; /* grows into a ring of the window's moves */
} MotionStats;

/* `heading` may be null. An agent appears again after each gap in its track. */
void motion_enter(MotionStats *motion, Vec2 position, const Vec2 *heading);
void motion_move(MotionStats *motion, Vec2 position, const Vec2 *heading, float frame_seconds);

/* Frees the window and keeps the figures. */
void motion_leave(MotionStats *motion);

void motion_report(const MotionStats *motion, float frame_seconds, Metrics *metrics);
