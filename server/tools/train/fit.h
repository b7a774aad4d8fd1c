/* Fits a model to samples.
 *
 * A context's policy learns from every sample that the first level sends to it, which is what it
 * will be asked about, and from its own drills' subjects. */
#pragma once

#include "base/jobs.h"
#include "train/corpus.h"

typedef struct FitDef {
    int contexts; /* 1 makes a model without contexts */
    int rounds;   /* of boosting; 0 makes an untrained model */
    const char *note;
    Jobs *jobs;

    /* If there is a base, only the policies of `context` are fitted, and the rest are the base's.
     * So is the first level, unless that context is new. */
    const Model *base;
    int context;
} FitDef;

bool fit_model(const FitDef *def, const StepSamples *samples, Model *model, Error *error);
