/* Who follows whom, which right of way and the modules must judge alike. */
#pragma once

#include "steer/module.h"

/* Whether two aims are alike enough for the one behind to give way. */
static inline bool aims_agree(Vec2 a, Vec2 b)
{
    return vec_dot(a, b) > 0.1f;
}

typedef enum Relation {
    RELATION_MEETING, /* their ways cross or oppose, or one of them has stopped */
    RELATION_LEADER,  /* the other goes the agent's way, ahead of it */
    RELATION_FOLLOWER,
} Relation;

/* Two go the same way if their aims agree, or if they close in on one spot, as at a door, and will
 * go on alike. Both reach the same verdict, from the bodies of the last frame. */
static inline Relation right_of_way_relation(const AgentSnapshot *own, const AgentSnapshot *other)
{
    const PublicState *a = &own->public_state, *b = &other->public_state;
    Vec2 offset = vec_sub(other->position, own->position);
    bool on_the_move =
        !(a->stopped | b->stopped | (a->queuing & b->admitted) | (a->admitted & b->queuing));
    Vec2 apart = vec_along(vec_along(offset, b->aim, b->to_target), a->aim, -a->to_target);
    bool one_spot = vec_length_squared(apart) <= squaref(2 * (own->radius + other->radius));
    bool on_alike = vec_dot(a->onward, b->onward) >= 0, converge = one_spot & on_alike;
    bool agree = aims_agree(a->aim, b->aim);

    /* Without branches, which a crowd makes unpredictable. */
    const float leads[] = {a->to_target - b->to_target, vec_dot(offset, vec_add(a->aim, b->aim))};
    bool is_ahead = (leads[agree] > 0) | ((leads[agree] == 0) & (other->id < own->id));
    return (Relation)((on_the_move & (agree | converge)) * (RELATION_FOLLOWER - is_ahead));
}
