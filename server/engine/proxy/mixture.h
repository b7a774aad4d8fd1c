/* The delay that one encounter causes: a mixture of normal distributions, and its fit by EM. */
#pragma once

#include <stddef.h>

#include "base/random.h"

enum {
    MIXTURE_PARTS = 3
};

/* The weights need not sum to 1. */
typedef struct Mixture {
    float weight[MIXTURE_PARTS], mean[MIXTURE_PARTS], deviation[MIXTURE_PARTS];
} Mixture;

/* The whole delay of a trip with a few encounters. */
typedef struct DelaySample {
    float delay;
    uint32_t encounters; /* at least 1 */
} DelaySample;

/* Mean 0 and deviation 1, within 3.5 of the mean. */
float mixture_noise(Random *random);

float mixture_draw(const Mixture *mixture, Random *random);

/* Takes a sample with n encounters as the sum of n draws from one part. Needs at least
 * MIXTURE_PARTS samples. */
Mixture mixture_fit(const DelaySample *samples, size_t count);
