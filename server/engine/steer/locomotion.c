#include "steer/locomotion.h"

#define LOCOMOTION_TUNING(X)                                                                       \
    X(jogging_speed, "m/s", 2.6f) /* hurrying stops here, unless more was asked for */             \
    X(top_speed_min, "m/s", 1)    /* so that a slow or stopped agent can get out of the way */
TUNING(tuning, LOCOMOTION_TUNING);

#define ROW(...) PARAMETER_ROW(LocomotionParameters, __VA_ARGS__)
const Parameter locomotion_parameters[] = {LOCOMOTION_PARAMETERS(ROW){0}};

Locomotion locomotion_make(const LocomotionParameters *limits, float frame_seconds)
{
    return (Locomotion){*limits, limits->acceleration * frame_seconds,
                        vec_from_angle(minf(limits->turning * frame_seconds, TAU / 2))};
}

float locomotion_top_speed(const Locomotion *locomotion, float desired_speed)
{
    float hurried = minf(locomotion->limits.hurry * desired_speed, tuning.jogging_speed);
    return maxf(maxf(hurried, desired_speed), tuning.top_speed_min);
}

static Vec2 turn_towards(Vec2 heading, Vec2 direction, Vec2 step)
{
    if (vec_dot(heading, direction) >= step.x)
        return direction;
    if (vec_cross(heading, direction) < 0)
        step.y = -step.y;
    return vec_unit_or(vec_rotate(heading, step), direction);
}

/* What a body that faces `heading` can do of a command's velocity. */
static Vec2 limit_by_gait(const Locomotion *locomotion, const SteerCommand *command, Vec2 heading,
                          float top_speed)
{
    /* Into the facing's frame and back, which rounds; the pinned checksums hold that rounding. */
    Vec2 wanted = vec_rotate(vec_seen_along(command->facing, command->velocity), command->facing);
    wanted = vec_limit(wanted, top_speed);

    /* Slowing the whole move, not just its sideways part, keeps it on the line that was chosen. */
    Vec2 awkward = vec(minf(vec_dot(heading, wanted), 0), vec_cross(heading, wanted));
    if (vec_length_squared(awkward) > squaref(locomotion->limits.sidestep))
        wanted = vec_scale(wanted, locomotion->limits.sidestep / vec_length(awkward));
    return wanted;
}

Movement locomotion_follow(const Locomotion *locomotion, const AgentView *view,
                           const SteerCommand *command)
{
    /* Only acceleration limits a player's input, so that a client can predict the move. */
    Vec2 heading = turn_towards(view->heading, command->facing, locomotion->turn_step);
    Vec2 wanted = target_is_driven(&view->agent->target)
                      ? command->velocity
                      : limit_by_gait(locomotion, command, heading, view->top_speed);
    Vec2 change = vec_limit(vec_sub(wanted, view->velocity), locomotion->velocity_step);
    return (Movement){vec_add(view->velocity, change), heading};
}
