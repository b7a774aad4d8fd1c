/* What an agent sees as it lifts a foot. The features, the check of a step and the oracle all work
 * from this.
 *
 * It is in the agent's own terms, so that one model serves every size and speed: x runs along the
 * aim and y to its left, lengths are in seconds of walking, and velocities in desired speeds. */
#pragma once

#include "steer/learned/steps.h"
#include "steer/module.h"

#define HORIZON_SECONDS 4.0f

enum {
    OBSERVED_AGENTS = 40,
    OBSERVED_WALLS = 12,
};

/* Another agent, taken to keep the velocity that it declares. */
typedef struct ObservedAgent {
    Vec2 position, velocity;
    float radii; /* its own and the agent's */
    float berth;
    float until; /* s; then it has left the world */
} ObservedAgent;

typedef struct ObservedWall {
    Vec2 start, along; /* `along` is a unit, with the solid side to its left */
    float length;
    float distance; /* from the agent's centre */
} ObservedWall;

typedef enum Region {
    REGION_NORTH, /* ahead */
    REGION_SOUTH,
    REGION_EAST,
    REGION_WEST,
    REGION_COUNT,
} Region;

typedef struct RegionCount {
    int agents, walls;
    float inflow; /* the agents' velocities towards the middle, summed */
} RegionCount;

typedef struct Observation {
    Vec2 velocity, heading;
    float radius;
    float target;     /* the distance to the next point of the route */
    float horizon;    /* s; less than HORIZON_SECONDS if it arrives before then */
    float wall_ahead; /* the distance to the nearest in the north, as a share of the sight */
    RegionCount regions[REGION_COUNT];
    int agent_count, wall_count;
    ObservedAgent agents[OBSERVED_AGENTS];
    ObservedWall walls[OBSERVED_WALLS];
} Observation;

/* For an agent that has a speed to go at. */
void observation_take(Observation *observation, const AgentView *view);

/* Every step at once, each kept up from one place and moment. */
typedef struct StepSweep {
    Vec2 from;
    Vec2 aim;      /* unit */
    float start;   /* s from now */
    float seconds; /* how long the steps are kept up */
    float berth;   /* the share of each berth that counts as touching */
} StepSweep;

enum {
    HIT_NOTHING = -1,
    HIT_WALL = -2,
};

typedef struct StepHits {
    float seconds[STEP_COUNT]; /* until the first touch, or the length of the sweep */
    float what[STEP_COUNT];    /* a passer's index, or one of the above */
} StepHits;

KERNEL_DECLARE(void, observation_sweep, const Observation *observation, const StepSweep *sweep,
               StepHits *hits);

/* What each step would meet before the horizon, if it were kept up from now. */
void observation_slices(const Observation *observation, StepHits *hits);

/* The check of a step: a bit for each that touches nothing before the foot after it is well under
 * way. Standing always passes. */
uint32_t observation_safe_steps(const Observation *observation);
