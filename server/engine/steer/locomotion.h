/* Turns a command into motion that a body is capable of. */
#pragma once

#include "steer/module.h"

typedef struct LocomotionParameters {
    float hurry;        /* top speed, as a multiple of the desired one */
    float acceleration; /* m/s^2, in any direction */
    float turning;      /* rad/s */
    float sidestep;     /* m/s, sideways or backwards */
} LocomotionParameters;

extern const Parameter locomotion_parameters[];

/* The limits for frames of one length. */
typedef struct Locomotion {
    LocomotionParameters limits;
    float velocity_step; /* m/s */
    Vec2 turn_step;      /* unit */
} Locomotion;

typedef struct Motion {
    Vec2 velocity, heading;
} Motion;

Locomotion locomotion_make(const LocomotionParameters *limits, float frame_seconds);
float locomotion_top_speed(const Locomotion *locomotion, float desired_speed);
Motion locomotion_follow(const Locomotion *locomotion, const Situation *situation,
                         const SteerCommand *command);
