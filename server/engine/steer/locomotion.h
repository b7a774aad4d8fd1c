/* Turns a command into motion that a body is capable of. */
#pragma once

#include "steer/tail.h"

#define LOCOMOTION_PARAMETERS(X)                                                                   \
    X(hurry, "of its speed", 1.7f, 1, 3) /* the top speed */                                       \
    X(acceleration, "m/s^2", 14, 1, 100) /* in any direction */                                    \
    X(turning, "rad/s", 7, 0.5f, 30)                                                               \
    X(sidestep, "m/s", 1, 0.2f, 20) /* sideways or backwards */

typedef struct LocomotionParameters {
    LOCOMOTION_PARAMETERS(PARAMETER_MEMBER)
} LocomotionParameters;

extern const Parameter locomotion_parameters[];

/* The limits for frames of one length. */
typedef struct Locomotion {
    LocomotionParameters limits;
    float velocity_step; /* m/s */
    Vec2 turn_step;      /* unit */
} Locomotion;

typedef struct Movement {
    Vec2 velocity, heading;
} Movement;

Locomotion locomotion_make(const LocomotionParameters *limits, float frame_seconds);
float locomotion_top_speed(const Locomotion *locomotion, float desired_speed);
Movement locomotion_follow(const Locomotion *locomotion, const AgentView *view,
                           const SteerCommand *command);
