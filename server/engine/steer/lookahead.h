/* Whether an agent can head straight for a point, judged on the next stretch of the way. */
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
    return corridor_can_head_for(view->context->ground, from, to, radius, 0);
}

static inline bool can_head_for(const AgentView *view, Vec2 point)
{
    return is_clear_for(view, point, view->radius * lookahead.brush, lookahead.length);
}
