/* How often a model agrees with the oracle, on drills that it never learned from. */
#pragma once

#include <stdio.h>

#include "train/rollout.h"

typedef struct Agreement {
    size_t samples;
    size_t model;     /* of them, those that the model gets right, */
    size_t commonest; /* that the commonest class in training does, */
    size_t single;    /* and that a model without contexts does */
} Agreement;

typedef struct Evaluation {
    uint32_t context_count;
    Agreement contexts, steps;
    Agreement swerves; /* the steps for which the oracle does not go straight on */
    size_t confusion[MODEL_CONTEXT_LIMIT][MODEL_CONTEXT_LIMIT]; /* [true][picked] */
} Evaluation;

void evaluate(Evaluation *evaluation, const Model *model, const Model *single,
              const StepSamples *training, const StepSamples *validation);

void evaluation_print(const Evaluation *evaluation, bool as_json, FILE *out);
