/* XGBoost: fits a classifier, and flattens it into a Forest. No other file includes XGBoost. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "steer/learned/forest.h"

typedef struct Booster Booster;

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

/* Runs on the calling thread alone, so that the trees do not depend on the number of cores. */
Booster *booster_fit(const BoosterDef *def, const Examples *examples, Error *error);
void booster_destroy(Booster *booster);

/* The caller frees the forest's trees, even after a failure. */
bool booster_flatten(const Booster *booster, Forest *forest, Error *error);

/* XGBoost's own margins: one for each class, for each example. */
bool booster_predict(const Booster *booster, const Examples *examples, float *margins,
                     Error *error);
