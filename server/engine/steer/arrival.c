/* Decides when an agent has reached its target, or has come as near as it can. */
#include "steer/stages.h"

#define ARRIVAL_TUNING(X)                                                                          \
    X(end_of_path, "m", 0.1f)        /* from the end of a path that falls short, to be stranded */ \
    X(settle_gain, "m", 0.1f)        /* nearer to a gathering, that counts as getting somewhere */ \
    X(settle, "s", 2.5f)             /* beside a gathering without such a gain, to have arrived */ \
    X(walking, "of its speed", 0.3f) /* a faster agent is still looking for a place, */            \
    X(walking_rate, "share", 0.5f)   /* and its time to settle passes at this rate */
TUNING(tuning, ARRIVAL_TUNING);

/* Whether the agent is beside one that has stopped for good on the goal, or nearer to it. */
static bool has_joined_gathering(const AgentView *view, float distance)
{
    const MoveTarget *target = &view->agent->target;
    for (int i = 0; i < view->nearby.agents; i++) {
        const AgentSnapshot *other = view_neighbour(view, i);
        if (!other->public_state.stopped)
            continue;
        float their_distance = target_distance(target, other->position);
        if (other->public_state.firm && their_distance < other->radius + view->radius)
            return true;
        if (target->gathers && their_distance < distance &&
            targets_share_area(target, &view->context->agents[view->nearby.slot[i]].target))
            return true;
    }
    return false;
}

uint8_t arrival_check(const AgentView *view, Crowd *crowd, Vec2 position)
{
    const SteeredAgent *agent = view->agent;
    const PathState *path = &crowd->path[view->slot];
    if (agent->target.reach < 0)
        return 0;
    float distance = target_distance(&agent->target, position);
    if (distance <= agent->target.reach)
        return NOTICE_ARRIVED;

    bool falls_short = path->corridor.complete && !path->corridor.reaches && !path->corridor.waits;
    if (falls_short && view->on_last_leg &&
        vec_distance(path->target, position) < tuning.end_of_path)
        return NOTICE_STRANDED;

    if (!view->context->any_stopped)
        return 0;
    ColdState *cold = &crowd->cold[view->slot];
    if (distance < cold->best_distance - tuning.settle_gain) {
        cold->best_distance = distance;
        cold->settle_seconds = 0;
    }
    if (!view->on_last_leg || !has_joined_gathering(view, distance))
        return 0;

    bool walking =
        vec_length_squared(view->velocity) > squaref(tuning.walking * agent->target.speed);
    cold->settle_seconds += view->context->frame_seconds * (walking ? tuning.walking_rate : 1);
    if (cold->settle_seconds > tuning.settle)
        return falls_short ? NOTICE_STRANDED : NOTICE_ARRIVED;
    return 0;
}
