/* Chooses among the builds of a vector kernel.
 *
 * A file listed under KERNELS in CMake is compiled once for each instruction set. It defines
 * KERNEL(name); a header declares it with KERNEL_DECLARE, and callers use KERNEL_CHOSEN(name).
 * Every build must give the same bits (see base/lanes.h). */
#pragma once

#include <stdint.h>

#include "base/error.h"

/* The widest build's lanes. An array that a kernel reads has room for a whole last vector. */
#define LANES_MAX 16

/* For each byte, the places of its set bits, a byte each from the lowest. */
extern const uint64_t SIMD_SET_BITS[256];

typedef enum Simd {
    SIMD_BASELINE,
    SIMD_AVX2,
    SIMD_AVX512,
    SIMD_COUNT,
} Simd;

/* The best that the processor has, until simd_choose says otherwise. */
extern Simd simd_chosen;

/* Takes "baseline", "avx2", "avx512", or null or "" for the best. Call while no world steps. */
bool simd_choose(const char *name, Error *error);
const char *simd_name(Simd simd);

#define KERNEL_DECLARE(Result, name, ...)                                                          \
    Result name##_baseline(__VA_ARGS__);                                                           \
    Result name##_avx2(__VA_ARGS__);                                                               \
    Result name##_avx512(__VA_ARGS__)

#define KERNEL_JOIN(name, suffix)   name##_##suffix
#define KERNEL_EXPAND(name, suffix) KERNEL_JOIN(name, suffix)
#define KERNEL(name)                KERNEL_EXPAND(name, SIMD_SUFFIX)

#define KERNEL_CHOSEN(name)                                                                        \
    (simd_chosen == SIMD_AVX512 ? name##_avx512                                                    \
     : simd_chosen == SIMD_AVX2 ? name##_avx2                                                      \
                                : name##_baseline)
