/* Keeps a crowd moving where avoidance alone would leave it standing.
 *
 * An agent that is held up takes a ticket and presses: it asks those in its way to move. Of two
 * who go the same way, the one behind gives way. Otherwise the lower rank does: rank is the user's
 * priority, then a turn at a narrow passage, then the older ticket. Whoever gives way borrows the
 * rank of the one it yields to, and presses in turn (priority inheritance, as in PIBT), so a whole
 * queue backs out of a corridor. Tickets do not change order while they are held, so a contest has
 * one lasting winner. A winner that still gets nowhere takes a new ticket and lets others try. */
#pragma once

#include "steer/module.h"

/* Publishes the agent's rank and wish. If it must give way, says how in the situation. */
void right_of_way_settle(Situation *situation);

/* In place of that, for an agent that a player drives: it presses, and gives way to no one. */
void right_of_way_insist(Situation *situation);

/* The least change to a velocity that gives way as demanded. Every module applies it. */
static inline Vec2 right_of_way_obey(const Situation *situation, Vec2 velocity)
{
    const GiveWay *demand = &situation->give_way;
    if (demand->cause == SLOT_NONE)
        return velocity;
    float lacking = demand->speed - vec_dot(velocity, demand->direction);
    return vec_along(velocity, demand->direction, maxf(lacking, 0));
}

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
static inline Relation right_of_way_relation(const Body *own, const Body *other)
{
    const PublicState *a = &own->stance, *b = &other->stance;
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

static inline const Body *situation_body(const Situation *situation)
{
    return &situation->scene->crowd->body[situation->slot];
}
