#include "steer/locomotion.h"

/* Hurrying stops at a jog (m/s), unless the agent was asked for more. */
#define JOGGING_SPEED 2.6f

/* So that a slow or stopped agent can still get out of the way (m/s). */
#define TOP_SPEED_MIN 1.0f

const Parameter locomotion_parameters[] = {
    PARAMETER(LocomotionParameters, hurry, 1.7f, 1, 3),
    PARAMETER(LocomotionParameters, acceleration, 14, 1, 100),
    PARAMETER(LocomotionParameters, turning, 7, 0.5f, 30),
    PARAMETER(LocomotionParameters, sidestep, 1, 0.2f, 20),
    {0},
};

Locomotion locomotion_make(const LocomotionParameters *limits, float frame_seconds)
{
    return (Locomotion){*limits, limits->acceleration * frame_seconds,
                        vec_from_angle(minf(limits->turning * frame_seconds, TAU / 2))};
}

float locomotion_top_speed(const Locomotion *locomotion, float desired_speed)
{
    float hurried = minf(locomotion->limits.hurry * desired_speed, JOGGING_SPEED);
    return maxf(maxf(hurried, desired_speed), TOP_SPEED_MIN);
}

static Vec2 turn_towards(Vec2 heading, Vec2 direction, Vec2 step)
{
    if (vec_dot(heading, direction) >= step.x)
        return direction;
    if (vec_cross(heading, direction) < 0)
        step.y = -step.y;
    return vec_unit_or(vec_rotate(heading, step), direction);
}

/* Only acceleration limits a player's input, so that a client can predict the move. */
static Motion follow_input(const Locomotion *locomotion, const Situation *situation)
{
    Vec2 wanted = vec_scale(situation->aim, situation->speed);
    Vec2 change = vec_limit(vec_sub(wanted, situation->velocity), locomotion->velocity_step);
    return (Motion){vec_add(situation->velocity, change),
                    turn_towards(situation->heading, situation->aim, locomotion->turn_step)};
}

Motion locomotion_follow(const Locomotion *locomotion, const Situation *situation,
                         const SteerCommand *command)
{
    if (target_is_driven(&situation->walker->target))
        return follow_input(locomotion, situation);
    Vec2 heading = turn_towards(situation->heading, command->direction, locomotion->turn_step);
    Vec2 wanted = vec_rotate(vec(command->speed, command->sidestep), command->direction);
    wanted = vec_limit(wanted, situation->top_speed);

    /* Slowing the whole move, not just its sideways part, keeps it on the line that was chosen. */
    Vec2 awkward = vec(minf(vec_dot(heading, wanted), 0), vec_cross(heading, wanted));
    if (vec_length_squared(awkward) > squaref(locomotion->limits.sidestep))
        wanted = vec_scale(wanted, locomotion->limits.sidestep / vec_length(awkward));

    Vec2 change = vec_limit(vec_sub(wanted, situation->velocity), locomotion->velocity_step);
    return (Motion){vec_add(situation->velocity, change), heading};
}
