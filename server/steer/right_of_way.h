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

/* Of two whose aims agree, whether the one at `offset` is ahead. Both reach the same verdict. */
static inline bool is_ahead(Vec2 offset, Vec2 own_aim, Vec2 its_aim, bool wins_ties)
{
    float lead = vec_dot(offset, vec_add(own_aim, its_aim));
    return lead > 0 || (lead == 0 && wins_ties);
}
