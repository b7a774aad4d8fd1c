#include "steer/tail.h"

#define TAIL_TUNING(X)                                                                             \
    X(way_round, "of its speed", 0.3f) /* progress that shows that a course leads round */         \
    X(overruled, "of its speed", 0.1f) /* a larger change overrules a footstep */                  \
    X(impending, "s", 0.3f)            /* a touch sooner than this impends */                      \
    X(graze, "m", 0.003f)              /* passing nearer than this counts as a touch */
TUNING(tuning, TAIL_TUNING);

Tail tail_make(TailParameters parameters, float frame_seconds)
{
    float rate = 1 / maxf(parameters.agent_seconds, 2 * frame_seconds);
    Allowance allowance = {
        .agent_share = rate,
        .wall_share =
            parameters.wall_seconds > 0 ? 1 / maxf(parameters.wall_seconds, frame_seconds) : rate,
        .skin = parameters.cushion,
        .wall_leeway = parameters.hugs_walls ? parameters.cushion - GUARD_SKIN : 0,
        .follow = parameters.follow,
        .ceiling = parameters.within_guard ? 0.5f / frame_seconds : 0,
    };
    return (Tail){parameters, allowance, parameters.acceleration * frame_seconds};
}

bool touch_impends(const AgentView *view, Vec2 velocity)
{
    const Nearby *nearby = &view->nearby;
    for (int i = 0; i < nearby->count; i++) {
        Vec2 normal = nearby_normal(nearby, i);
        Vec2 move = vec_scale(vec_sub(velocity, nearby_velocity(nearby, i)), tuning.impending);
        if (vec_dot(move, normal) <= maxf(nearby->gap[i], tuning.graze))
            continue;
        if (i >= nearby->agents)
            return true;
        Vec2 centre = vec_scale(normal, nearby->gap[i] + nearby->radii[i]);
        if (vec_distance(segment_nearest(vec(0, 0), move, centre), centre) <
            nearby->radii[i] + tuning.graze)
            return true;
    }
    return false;
}

/* Returns `after`, and records in a footstep that is in the air why it departs from `before`. */
static inline Vec2 overrule(const AgentView *view, Footstep *footstep, FootstepCause cause,
                            Vec2 before, Vec2 after)
{
    if (footstep && cause > footstep->cause && view->context->frame < footstep->land_frame &&
        vec_length_squared(vec_sub(after, before)) > squaref(tuning.overruled * view->speed))
        footstep->cause = (uint8_t)cause;
    return after;
}

/* The least change to a velocity that gives way as demanded. */
static Vec2 give_way(const AgentView *view, Footstep *footstep, Vec2 velocity)
{
    const GiveWay *demand = &view->give_way;
    float lacking = maxf(demand->speed - vec_dot(velocity, demand->direction), 0);
    return overrule(view, footstep, FOOTSTEP_GAVE_WAY, velocity,
                    vec_along(velocity, demand->direction, lacking));
}

/* Slows and slides a velocity so that no gap closes faster than the agent could stop. */
static inline Vec2 keep_distance(const Tail *tail, const AgentView *view, const Intent *intent,
                                 Footstep *footstep, Vec2 velocity)
{
    if (!intent->keeps_distance || view->nearby.count == 0)
        return velocity;
    return overrule(view, footstep, FOOTSTEP_REFLEX, velocity,
                    KERNEL_CHOSEN(nearby_trim)(&view->nearby, &tail->allowance, velocity));
}

/* A change of velocity is gentle, except to keep clear or to turn back. */
static Vec2 ease(const Tail *tail, const AgentView *view, const Intent *intent, Footstep *footstep,
                 Vec2 wanted)
{
    Vec2 change = vec_sub(wanted, view->velocity);
    bool swerves = tail->parameters.swerves;
    if ((!swerves && vec_length_squared(change) <= squaref(tail->velocity_step)) ||
        (tail->parameters.turns_at_once && view->nearby.count == 0 &&
         vec_dot(wanted, view->velocity) < 0))
        return wanted;
    Vec2 eased = vec_add(view->velocity, vec_limit(change, tail->velocity_step));
    if (swerves)
        return touch_impends(view, eased) ? wanted : eased;
    return keep_distance(tail, view, intent, footstep, eased);
}

SteerCommand tail_apply(const Tail *tail, const AgentView *view, const Intent *intent,
                        PublicState *public_state, Footstep *footstep)
{
    Vec2 wanted = intent->velocity, course = intent->course;
    if (intent->planned || (public_state->pressing && !public_state->yielding &&
                            tail->parameters.pushes_along_course &&
                            vec_dot(course, view->aim) > tuning.way_round * view->speed))
        public_state->push = vec_unit_or(course, public_state->push);
    if (view->give_way.cause != SLOT_NONE && !intent->planned)
        wanted = give_way(view, footstep, wanted);
    if (public_state->yielding)
        course = wanted;
    wanted = keep_distance(tail, view, intent, footstep, wanted);

    public_state->declared = vec_lerp(wanted, course, intent->course_share);
    Vec2 facing = vec_unit_or(vec_along(wanted, view->aim, intent->facing_bias), view->heading);
    return (SteerCommand){facing, ease(tail, view, intent, footstep, wanted)};
}
