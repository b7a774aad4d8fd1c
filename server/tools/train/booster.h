/* XGBoost: fits a classifier, and flattens it into a Forest. No other file includes XGBoost. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "steer/learned/forest.h"

typedef struct Example {
    const FeatureRow *row;
    int label;
    float weight;
} Example;

typedef ARRAY(Example) Examples;

typedef struct BoosterDef {
    int features, classes, rounds;
    float rate; /* the share of each tree's correction that is kept */
} BoosterDef;

/* Runs on the calling thread alone, so that the trees do not depend on the number of cores. The
 * caller frees the forest's trees, even after a failure. `handle`, if not null, takes XGBoost's own
 * booster to check the forest against. */
bool booster_fit(const BoosterDef *def, const Examples *examples, Forest *forest, void **handle,
                 Error *error);
