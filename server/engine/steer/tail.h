/* What every module's intent goes through: giving way, keeping distance, and easing. */
#pragma once

#include "steer/footstep.h"
#include "steer/module.h"

/* A module's tail, for frames of one length. */
typedef struct Tail {
    TailParameters parameters;
    Allowance allowance;
    float velocity_step; /* m/s */
} Tail;

/* What locomotion is asked for. */
typedef struct SteerCommand {
    Vec2 facing; /* unit */
    Vec2 velocity;
} SteerCommand;

Tail tail_make(TailParameters parameters, float frame_seconds);

/* Also sets the agent's declared velocity and push, and the cause of its footstep (may be null). */
SteerCommand tail_apply(const Tail *tail, const AgentView *view, const Intent *intent,
                        PublicState *public_state, Footstep *footstep);

/* Whether a velocity would soon make the agent touch anything nearby. */
bool touch_impends(const AgentView *view, Vec2 velocity);
