/* What an agent sees as it lifts a foot, for the features, the check of a step and the oracle.
 *
 * All is in the agent's own terms, so that one model serves every size and speed: x runs along the
 * aim and y to its left, lengths are in seconds of walking, and velocities in desired speeds. */
#pragma once

#include "steer/learned/forest.h"
#include "steer/learned/steps.h"
#include "steer/module.h"

#define HORIZON_SECONDS 4.0f

enum {
    OBSERVED_AGENTS = 40,
    OBSERVED_WALLS = 12,
};

#define LEARNED_TUNING(X)                                                                          \
    X(sight_seconds, "s", 6)  /* of the agent's own walking */                                     \
    X(sight_max, "m", 20)     /* but no further than this */                                       \
    X(sight_min, "radii", 12) /* unless this is further still */                                   \
    X(berth, "radii", 0.3f)                                                                        \
    X(berth_least, "radii", 0.12f)                                                                 \
    X(headway, "berths", 2.5f)               /* behind an agent that goes the same way */          \
    X(same_way, "cosine", 0.7f)              /* between two aims */                                \
    X(in_front, "cosine", 0.3f)              /* of a bearing */                                    \
    X(check, "s", 0.6f)                      /* for which a step must touch nothing */             \
    X(on_route, "of the radius", 0.9f)       /* for steps along the route; see meet_walls */       \
    X(wall_range_min, "s", 0.75f)            /* for steps off the route */                         \
    X(speed_range, "desired speeds", 1.875f) /* at the highest level */                            \
    X(target_range, "s", 10)                 /* likewise */                                        \
    X(new_aim, "cosine", 0.9f)           /* of a turn in the route that cuts a footstep short */   \
    X(cadence_spread, "share", 0.1f)     /* of a footstep's time, either way */                    \
    X(stance_width, "radii", 0.25f)      /* from the centre line to a foot */                      \
    X(facing_bias, "of its speed", 0.3f) /* the agent does not swing round for a sidestep */       \
    X(shuffle_pace, "of its speed", 0.6f)                                                          \
    X(course_share, "share", 0.35f) /* how far the declared velocity leans to the route */         \
    X(foot_radius, "radii", 0.2f)   /* as drawn */
TUNING(learned_tuning, LEARNED_TUNING);

/* Another agent, taken to keep the velocity that it declares. */
typedef struct ObservedAgent {
    Vec2 position, velocity;
    float radii; /* of both agents together */
    float berth;
    float until; /* s; then the other has left the world */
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
    float horizon;    /* s; less than HORIZON_SECONDS if the agent arrives before then */
    float wall_ahead; /* to the nearest wall in the north, as a share of the sight */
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
    float what[STEP_COUNT];    /* an index in `agents`, or HIT_NOTHING or HIT_WALL */
} StepHits;

KERNEL_DECLARE(void, observation_sweep, const Observation *observation, const StepSweep *sweep,
               StepHits *hits);

/* What each step would meet before the horizon, if it were kept up from now. */
void observation_slices(const Observation *observation, StepHits *hits);

/* The check: a bit for each step that touches nothing before the next foot is well under way.
 * Standing always passes. */
uint32_t observation_safe_steps(const Observation *observation);

enum {
    /* The density and the net flow in each region, and how near a wall is ahead. */
    CONTEXT_FEATURES = 2 * REGION_COUNT + 1,

    /* The distance, speed and orientation of the first thing met down each slice, then the distance
     * and the orientation of the target. */
    POLICY_FEATURES = 3 * SLICE_COUNT + 2,
};

/* What the trees are asked about. A feature is a small whole number, so a tree compares bytes, and
 * takes the same branch as XGBoost does on every machine. Changing one needs a new
 * MODEL_VERSION. */
typedef struct Features {
    FeatureRow context, policy;
} Features;

Features features_of(const Observation *observation);
