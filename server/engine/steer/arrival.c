#include "steer/arrival.h"

#define END_OF_PATH    0.1f /* m */
#define SETTLE_GAIN    0.1f /* m nearer that count as getting somewhere */
#define SETTLE_SECONDS 2.5f

/* Whether it stands by an agent that has stopped for good on its goal, or nearer to it. */
static bool has_joined_gathering(const Situation *situation, float distance)
{
    const Crowd *crowd = situation->scene->crowd;
    const MoveTarget *target = &situation->walker->target;
    for (int i = 0; i < situation->nearby.agents; i++) {
        uint32_t slot = situation->nearby.slot[i];
        const Body *other = &crowd->body[slot];
        if (!other->stance.stopped)
            continue;
        float its_distance = errand_distance(target, other->position);
        if (other->stance.firm && its_distance < other->radius + situation->radius)
            return true;
        if (target->gathers && its_distance < distance &&
            errands_share_area(target, &crowd->walker[slot].target))
            return true;
    }
    return false;
}

uint8_t arrival_check(const Situation *situation, Vec2 position)
{
    SteeredAgent *walker = situation->walker;
    const Way *way = &walker->way;
    if (walker->target.reach < 0)
        return 0;
    float distance = errand_distance(&walker->target, position);
    if (distance <= walker->target.reach)
        return NOTICE_ARRIVED;

    bool falls_short = way->corridor.complete && !way->corridor.reaches && !way->corridor.waits;
    if (falls_short && corridor_on_last_leg(&way->corridor) &&
        vec_distance(way->target, position) < END_OF_PATH)
        return NOTICE_STRANDED;

    if (!situation->among_stopped)
        return 0;
    if (distance < walker->best_distance - SETTLE_GAIN) {
        walker->best_distance = distance;
        walker->settle_seconds = 0;
    }
    if (!corridor_on_last_leg(&way->corridor) || !has_joined_gathering(situation, distance))
        return 0;

    /* One that is walking round the rim, looking for a nearer place, is given longer. */
    bool walking = vec_length_squared(situation->velocity) > squaref(0.3f * walker->target.speed);
    walker->settle_seconds += situation->scene->frame_seconds * (walking ? 0.5f : 1);
    if (walker->settle_seconds > SETTLE_SECONDS)
        return falls_short ? NOTICE_STRANDED : NOTICE_ARRIVED;
    return 0;
}
