/* What wayfinding.c asks of corners.c and detours.c, and the test for walls that they share. */
#pragma once

#include "steer/module.h"

#define LOOKAHEAD_TUNING(X)                                                                        \
    X(length, "m", 10)       /* of a leg that are checked for walls */                             \
    X(brush, "radii", 0.96f) /* the agent may head for a point that it brushes a wall for */
TUNING(lookahead, LOOKAHEAD_TUNING);

/* Whether a disc can go straight towards a point for `length` metres, or all the way. */
static inline bool is_clear_for(const AgentView *view, Vec2 point, float radius, float length)
{
    Vec2 from = view->position, to = vec_add(from, vec_limit(vec_sub(point, from), length));
    return ground_sweep_clear(view->context->ground, from, to, radius) &&
           !ground_blockaded(view->context->ground, from, to, radius);
}

static inline bool can_head_for(const AgentView *view, Vec2 point)
{
    return is_clear_for(view, point, view->radius * lookahead.brush, lookahead.length);
}

/* Sets the path's target for the route's next point, and its lane if the agent is to keep one. */
void corner_approach(const AgentView *view, PathState *path);

/* Where the agent's line touches the circle of its lane, or a little way along the circle. */
Vec2 corner_lane_target(const AgentView *view, const PathState *path);

/* Whether the agent has come to the end of its lane. */
bool corner_is_rounded(const AgentView *view, const PathState *path);

/* The last of the route's points round the next corner. */
int corner_last_point(const PathState *path, float radius);

/* Starts or ends the agent's detour. Returns whether the route must be planned again. */
bool detour_review(const AgentView *view, Crowd *crowd, NavScratch *scratch);
