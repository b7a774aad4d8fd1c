/* Seeded random streams (SplitMix64). Each agent has its own, so that what one draws does not
 * depend on the order in which the others are stepped. */
#pragma once

#include <stdint.h>

typedef struct Random {
    uint64_t state;
} Random;

/* Scatters the bits of a value; also serves as a hash. */
static inline uint64_t random_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9u;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBu;
    return bits ^ (bits >> 31);
}

static inline Random random_stream(uint64_t seed, uint64_t stream)
{
    return (Random){random_mix(random_mix(seed + 1) + stream)};
}

static inline uint64_t random_bits(Random *random)
{
    return random_mix(random->state += 0x9E3779B97F4A7C15u);
}

/* In [0, 1). */
static inline float random_unit(Random *random)
{
    return (float)(random_bits(random) >> 40) * 0x1p-24f;
}

static inline float random_between(Random *random, float low, float high)
{
    return low + (high - low) * random_unit(random);
}

static inline uint32_t random_below(Random *random, uint32_t count)
{
    return (uint32_t)(((random_bits(random) >> 32) * count) >> 32);
}
