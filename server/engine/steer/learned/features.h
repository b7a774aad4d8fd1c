/* What the trees are asked about. Training and the daemon both call this.
 *
 * A feature is a small whole number, so a tree compares bytes, and takes the same branch as
 * XGBoost does and on every machine. Changing one needs a new MODEL_VERSION. */
#pragma once

#include "steer/learned/forest.h"
#include "steer/learned/observation.h"

enum {
    /* The density and the net flow in each region, and how near a wall is ahead. */
    CONTEXT_FEATURES = 2 * REGION_COUNT + 1,

    /* The distance, speed and orientation of the first thing met down each slice, then the distance
     * and the orientation of the target. */
    POLICY_FEATURES = 3 * SLICE_COUNT + 2,
};

typedef struct Features {
    FeatureRow context, policy;
} Features;

Features features_of(const Observation *observation);
