/* An agent and its goals, as a scenario or a command describes them. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/maths.h"

/* Counts from 0 in the order of definition; never used twice in a world. */
typedef uint32_t AgentId;

#define AGENT_NONE UINT32_MAX

#define AGENT_RADIUS_MIN 0.05f
#define AGENT_RADIUS_MAX 5.0f
#define AGENT_SPEED_MAX  20.0f
#define GOAL_SPEED_MIN   0.01f

#define AGENT_SPAWN_TIME_MAX 1e7f /* s */

typedef enum GoalKind {
    GOAL_SEEK_POINT, /* reached within 0.5 m, or the agent's radius if that is larger */
    GOAL_SEEK_BOX,   /* reached when the disc touches the box */
    GOAL_SEEK_AGENT, /* reached within 0.5 m of touching it, or when it has left */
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
    bool driven; /* of a flow: it is a player's input, and is followed without steering */
} Goal;

typedef struct AgentDef {
    Vec2 position;
    Vec2 direction; /* faced at the start; any length, and zero faces the first goal */
    float radius;
    float speed;          /* at the start, m/s */
    float spawn_time;     /* s; it appears then, or as soon after as its spot is free */
    float despawn_time;   /* s; INFINITY for never */
    int8_t priority;      /* the higher has right of way */
    bool holds;           /* when stopped, it does not step aside */
    bool scripted;        /* it moves straight from goal to goal, and others avoid it */
    bool emitter;         /* each time it finishes, a new agent starts from this definition */
    const char *steering; /* a module's name; null for the world's */
    const Goal *goals;
    uint32_t goal_count;
} AgentDef;

GoalTarget goal_target(GoalKind kind);

static inline bool goal_has_arrival(GoalKind kind)
{
    return kind <= GOAL_SEEK_GROUP;
}

/* Radius 0.5 m, standing at the origin, without goals. */
AgentDef agent_def_default(void);

/* Each refuses NaN and values out of range, naming the field. An agent's check covers its goals. */
bool goal_check(const Goal *goal, Error *error);
bool agent_def_check(const AgentDef *def, Error *error);
