/* The one description of an agent, shared by scenarios, commands, steering and the proxy.
 *
 * A member that a user can set has a row in fields.c, which gives its range and default. */
#pragma once

#include "agent/goal.h"

#define AGENT_RADIUS_MIN     0.05f /* m */
#define AGENT_RADIUS_DEFAULT 0.5f
#define AGENT_RADIUS_MAX     5.0f

/* What an agent is like. The record is the same whether the agent is steered or in the proxy. */
typedef struct AgentParams {
    float radius;    /* m */
    int8_t priority; /* the higher has right of way */
    bool holds;      /* when stopped, the agent does not step aside */
    bool scripted;   /* the agent moves straight from goal to goal, and others avoid it */
    uint8_t module;  /* of steering; the world works it out from AgentDef.steering */
} AgentParams;

/* An agent's parameters, and how its life begins and ends. */
typedef struct AgentDef {
    AgentParams params;
    Vec2 position;
    Vec2 direction;       /* faced at the start; any length, and zero faces the first goal */
    float speed;          /* at the start, m/s */
    float spawn_time;     /* s; the agent appears then, or as soon after as its spot is free */
    float despawn_time;   /* s; INFINITY for never */
    bool emitter;         /* each time the agent finishes, another starts from this definition */
    const char *steering; /* a module's name; null for the world's */
    const Goal *goals;
    uint32_t goal_count;
} AgentDef;

/* Every field at its default: standing at the origin, without goals. */
AgentDef agent_def_default(void);

/* Refuses NaN and values out of range, in the goals too, and names the field. */
bool agent_def_check(const AgentDef *def, Error *error);

/* Where an agent has been sent. Every kind of goal comes down to this. */
typedef struct MoveTarget {
    Box area;     /* often a single point */
    float reach;  /* m from the area that count as being there; negative for no arrival */
    float speed;  /* desired, m/s; 0 for an agent that has nowhere to go */
    bool leaves;  /* the agent is out of everyone's way once there */
    bool gathers; /* beside agents who have stopped there counts as there */
    Vec2 drive;   /* unit: the way that a player sends the agent, in place of a route; else zero */
} MoveTarget;

static inline bool target_is_driven(const MoveTarget *target)
{
    return target->drive.x != 0 || target->drive.y != 0;
}

/* From a point to the target's area, in metres. */
static inline float target_distance(const MoveTarget *target, Vec2 point)
{
    return vec_distance(box_nearest(target->area, point), point);
}
