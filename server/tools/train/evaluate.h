/* How often a model agrees with the oracle, on drills that it never learned from. */
#pragma once

#include "train/rollout.h"

/* Prints the figures. `single` is a model without contexts, to compare with. */
void evaluate(const Model *model, const Model *single, const StepSamples *training,
              const StepSamples *validation, bool as_json);
