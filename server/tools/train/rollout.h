/* Plays a drill in a real world, and has the oracle label every footstep of every agent. */
#pragma once

#include "train/oracle.h"

typedef struct StepSample {
    Features features;
    uint16_t agent;
    uint16_t number; /* of the agent's footsteps, from 0 */
    uint8_t context; /* of its drill */
    uint8_t foot;
    uint8_t step; /* the oracle's */
} StepSample;

typedef ARRAY(StepSample) StepSamples;

/* Appends the samples. The agents follow the policy if one is given, and else the oracle. */
bool rollout_run(const char *drill, const Model *policy, Oracle *oracle, StepSamples *samples,
                 Error *error);

/* Only a subject's first footsteps are known to be in its drill's context. */
static inline bool sample_shows_context(const StepSample *sample)
{
    return sample->agent == 0 && sample->number < 5;
}
