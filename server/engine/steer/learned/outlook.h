/* What an agent sees as it lifts a foot. The features, the check of a step and the oracle all work
 * from this.
 *
 * It is in the agent's own terms, so that one model serves every size and speed: x runs along the
 * aim and y to its left, lengths are in seconds of walking, and velocities in desired speeds. */
#pragma once

#include "steer/learned/steps.h"
#include "steer/module.h"

#define OUTLOOK_SECONDS 4.0f

enum {
    OUTLOOK_PASSERS = 40,
    OUTLOOK_WALLS = 12,
};

/* Another agent, taken to keep the velocity that it declares. */
typedef struct Passer {
    Vec2 position, velocity;
    float radii; /* its own and the agent's */
    float berth;
    float until; /* s; then it has left the world */
} Passer;

typedef struct Barrier {
    Vec2 start, along; /* `along` is a unit, with the solid side to its left */
    float length;
    float distance; /* from the agent's centre */
} Barrier;

typedef enum Region {
    REGION_NORTH, /* ahead */
    REGION_SOUTH,
    REGION_EAST,
    REGION_WEST,
    REGION_COUNT,
} Region;

typedef struct RegionCensus {
    int agents, walls;
    float inflow; /* the agents' velocities towards the middle, summed */
} RegionCensus;

typedef struct Outlook {
    Vec2 velocity, heading;
    float radius;
    float target;     /* the distance to the next point of the route */
    float horizon;    /* s; less than OUTLOOK_SECONDS if it arrives before then */
    float wall_ahead; /* the distance to the nearest in the north, as a share of the sight */
    RegionCensus regions[REGION_COUNT];
    int passer_count, barrier_count;
    Passer passers[OUTLOOK_PASSERS];
    Barrier barriers[OUTLOOK_WALLS];
} Outlook;

/* For an agent that has a speed to go at. */
void outlook_take(Outlook *outlook, const Situation *situation);

/* Every step at once, each kept up from one place and moment. */
typedef struct Sweep {
    Vec2 from;
    Vec2 aim;      /* unit */
    float start;   /* s from now */
    float seconds; /* how long the steps are kept up */
    float berth;   /* the share of each berth that counts as touching */
} Sweep;

enum {
    MET_NOTHING = -1,
    MET_WALL = -2,
};

typedef struct Meetings {
    float seconds[STEP_COUNT]; /* until the first touch, or the length of the sweep */
    float met[STEP_COUNT];     /* a passer's index, or one of the above */
} Meetings;

KERNEL_DECLARE(void, outlook_sweep, const Outlook *outlook, const Sweep *sweep, Meetings *meetings);

/* What each step would meet before the horizon, if it were kept up from now. */
void outlook_slices(const Outlook *outlook, Meetings *meetings);

/* The check of a step: a bit for each that touches nothing before the foot after it is well under
 * way. Standing always passes. */
uint32_t outlook_safe_steps(const Outlook *outlook);
