/* One decision: the trees' opinion, and the step that comes of it. */
#pragma once

#include "steer/learned/learned.h"

typedef struct LearnedState {
    Footstep footstep; /* first: see SteeringModule.has_footsteps */
    Vec2 pace;         /* the step's velocity, in desired speeds and with x along the aim */
    Vec2 aim;          /* as the foot lifted */
} LearnedState;

typedef struct PolicyScores {
    int context;
    Scores contexts, steps;
} PolicyScores;

typedef struct StepChoice {
    int step;
    FootstepCause cause;
} StepChoice;

void policy_score(const Model *model, const Features *features, Foot foot, PolicyScores *scores);

/* The best of the steps with a bit in `safe`; a stop if the trees are unsure, or if all of their
 * first few fail. */
StepChoice policy_choose(const LearnedParameters *parameters, const Scores *steps, uint32_t safe);

/* False while it waits for its turn or has nowhere to go. */
static inline bool learned_is_walking(const AgentView *view)
{
    return view->speed > 0.005f;
}

static inline Foot learned_next_foot(const AgentView *view, const LearnedState *state)
{
    return state->footstep.lift_frame ? !state->footstep.foot : view->id % FOOT_COUNT;
}

void learned_inspect(const void *settings, const AgentView *view, const void *before,
                     const void *after, Sketch *sketch);
