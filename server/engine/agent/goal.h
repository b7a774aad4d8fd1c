/* An agent's goals, as a scenario or a command describes them. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/maths.h"

/* Counts from 0 in the order of definition; never used twice in a world. */
typedef uint32_t AgentId;

#define AGENT_NONE UINT32_MAX

#define AGENT_SPEED_MAX    20.0f /* m/s */
#define GOAL_SPEED_MIN     0.01f
#define GOAL_SPEED_DEFAULT 1.3f /* that of SteerBench's pedestrian */

typedef enum GoalKind {
    GOAL_SEEK_POINT, /* reached within 0.5 m, or the agent's radius if that is larger */
    GOAL_SEEK_BOX,   /* reached when the disc touches the box */
    GOAL_SEEK_AGENT, /* reached within 0.5 m of touching `agent`, or when that has left */
    GOAL_SEEK_GROUP, /* reached at the point, or beside those who have gathered there */
    /* The rest have no arrival and end with their duration. */
    GOAL_FLEE_POINT,
    GOAL_FLEE_AGENT,
    GOAL_FLOW,         /* `point` is a direction */
    GOAL_FOLLOW_CROWD, /* the way that the neighbours go */
    GOAL_WANDER,       /* from one random point of the box to the next */
    GOAL_IDLE,
    GOAL_KIND_COUNT,
} GoalKind;

/* Which member of a goal's union its kind uses. */
typedef enum GoalTarget {
    TARGET_NONE,
    TARGET_POINT,
    TARGET_DIRECTION, /* in `point` */
    TARGET_BOX,
    TARGET_AGENT,
} GoalTarget;

typedef struct Goal {
    GoalKind kind;
    float speed;    /* desired, m/s */
    float duration; /* s; may be INFINITY */
    union {
        Vec2 point;
        Box box;
        AgentId agent;
    };
    bool driven; /* the flow is a player's input, and is followed without steering */
} Goal;

GoalTarget goal_target(GoalKind kind);

static inline bool goal_has_arrival(GoalKind kind)
{
    return kind <= GOAL_SEEK_GROUP;
}

/* Each refuses NaN and values out of range, and names the field. */
bool goal_check(const Goal *goal, Error *error);
bool check_range(const char *field, double value, double low, double high, const char *unit,
                 Error *error);
bool check_point(const char *field, Vec2 point, Error *error);
bool check_direction(Vec2 direction, Error *error);
