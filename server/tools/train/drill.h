/* Draws a short scenario in which agent 0, its subject, starts in a given context. */
#pragma once

#include "train/contexts.h"

typedef enum Split {
    SPLIT_TRAINING,
    SPLIT_VALIDATION,
} Split;

/* Each has a random stream of its own, so no two splits, rounds or contexts share a scenario. */
typedef struct DrillKey {
    uint64_t seed;
    uint32_t context;
    Split split;
    uint32_t round; /* in round 0 the oracle steers, and after it the policy */
    uint32_t number;
} DrillKey;

/* A JSON scenario, as `throng run` takes it, for the caller to free. */
char *drill_draw(const Context *context, DrillKey key);
