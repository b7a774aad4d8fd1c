/* One decision: the trees' opinion, and the step that comes of it. */
#pragma once

#include "steer/learned/learned.h"

typedef struct LearnedMind {
    Footstep footstep;
    Vec2 pace; /* the step's velocity, in desired speeds and with x along the aim */
    Vec2 aim;  /* as the foot lifted */
} LearnedMind;

typedef struct Opinion {
    int context;
    Scores contexts, steps;
} Opinion;

typedef struct StepChoice {
    int step;
    FootstepCause cause;
} StepChoice;

void policy_consult(const Model *model, const Features *features, Foot foot, Opinion *opinion);

/* The best of the steps with a bit in `safe`; a stop if the trees are unsure, or if all of their
 * first few fail. */
StepChoice policy_choose(const LearnedParameters *parameters, const Scores *steps, uint32_t safe);

/* False while it waits for its turn or has nowhere to go. */
static inline bool learned_is_walking(const Situation *situation)
{
    return situation->speed > 0.005f;
}

static inline Foot learned_next_foot(const Situation *situation, const LearnedMind *mind)
{
    return mind->footstep.lift_frame ? !mind->footstep.foot : situation->id % FOOT_COUNT;
}

void learned_inspect(const void *settings, const Situation *situation, const void *memory,
                     struct Sketch *sketch);
