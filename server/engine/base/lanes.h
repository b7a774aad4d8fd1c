/* A vector of floats as wide as the instruction set allows, for kernel files (see base/simd.h).
 * Arithmetic and comparisons use the ordinary operators; intrinsics appear only here.
 *
 * The width differs between builds and results must not. So a lane holds one agent, neighbour or
 * candidate, and lanes are combined only by operations whose order cannot matter: least, greatest
 * and bit masks, never sums of floats. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "base/maths.h"
#include "base/simd.h"

#if defined(__AVX512F__)
#define LANE_COUNT      16
#define INTRINSIC(name) _mm512_##name
#elif defined(__AVX2__)
#define LANE_COUNT      8
#define INTRINSIC(name) _mm256_##name
#elif defined(__SSE2__)
#define LANE_COUNT      4
#define INTRINSIC(name) _mm_##name
#else
#define LANE_COUNT 4
#endif

#ifdef INTRINSIC
#include <immintrin.h>
#endif

typedef float Lanes __attribute__((vector_size(4 * LANE_COUNT)));

/* What a comparison gives: all bits set where it holds. */
typedef int32_t LaneMask __attribute__((vector_size(4 * LANE_COUNT)));

static inline Lanes lanes_of(float value)
{
    return value - (Lanes){0};
}

static inline Lanes lanes_load(const float *from)
{
    Lanes lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

static inline void lanes_store(float *to, Lanes lanes)
{
    memcpy(to, &lanes, sizeof lanes);
}

/* 0, 1, 2, ... */
static inline Lanes lanes_index(void)
{
    static const float indices[LANES_MAX] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return lanes_load(indices);
}

/* The lanes that hold data when `count` items are left. */
static inline LaneMask lanes_first(int count)
{
    return lanes_index() < (float)count;
}

static inline Lanes lanes_select(LaneMask mask, Lanes yes, Lanes no)
{
    return (Lanes)((mask & (LaneMask)yes) | (~mask & (LaneMask)no));
}

/* Zero where the mask is clear. */
static inline Lanes lanes_where(LaneMask mask, Lanes lanes)
{
    return (Lanes)(mask & (LaneMask)lanes);
}

static inline Lanes lanes_abs(Lanes lanes)
{
    return (Lanes)((LaneMask)lanes & INT32_MAX);
}

static inline Lanes lanes_min(Lanes a, Lanes b)
{
#ifdef INTRINSIC
    return INTRINSIC(min_ps)(a, b);
#else
    return lanes_select(a < b, a, b);
#endif
}

static inline Lanes lanes_max(Lanes a, Lanes b)
{
#ifdef INTRINSIC
    return INTRINSIC(max_ps)(a, b);
#else
    return lanes_select(a > b, a, b);
#endif
}

static inline Lanes lanes_clamp(Lanes lanes, float low, float high)
{
    return lanes_min(lanes_max(lanes, lanes_of(low)), lanes_of(high));
}

static inline Lanes lanes_sqrt(Lanes lanes)
{
#ifdef INTRINSIC
    return INTRINSIC(sqrt_ps)(lanes);
#else
    for (int i = 0; i < LANE_COUNT; i++)
        lanes[i] = sqrtf(lanes[i]);
    return lanes;
#endif
}

/* Bit i is set where the mask holds in lane i. */
static inline uint32_t lanes_bits(LaneMask mask)
{
#if LANE_COUNT == 16
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(INTRINSIC)
    return (uint32_t)INTRINSIC(movemask_ps)((Lanes)mask);
#else
    uint32_t bits = 0;
    for (int i = 0; i < LANE_COUNT; i++)
        bits |= (uint32_t)(mask[i] & 1) << i;
    return bits;
#endif
}

/* Removes the lowest bit and returns its lane. */
static inline int lanes_next(uint32_t *bits)
{
    int lane = __builtin_ctz(*bits);
    *bits &= *bits - 1;
    return lane;
}

/* Copies the items where the mask holds, closing the gaps, and returns how many. It may read and
 * write a whole vector. */
static inline int lanes_pack(uint32_t *to, const uint32_t *from, LaneMask mask)
{
    uint32_t bits = lanes_bits(mask);
#if LANE_COUNT == 16
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(bits, _mm512_loadu_si512(from)));
    return __builtin_popcount(bits);
#elif LANE_COUNT == 8
    __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)SIMD_SET_BITS[bits]));
    _mm256_storeu_si256((void *)to,
                        _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const void *)from), order));
    return __builtin_popcount(bits);
#else
    int count = 0;
    for (int i = 0; i < LANE_COUNT; i++) {
        to[count] = from[i];
        count += bits >> i & 1;
    }
    return count;
#endif
}

/* Adding zero turns -0 into 0: which of the two is "least" would depend on the order. */
static inline float lanes_least(Lanes lanes)
{
#if LANE_COUNT == 16
    return _mm512_reduce_min_ps(lanes) + 0.0f;
#elif LANE_COUNT == 8
    __m128 half = _mm_min_ps(_mm256_castps256_ps128(lanes), _mm256_extractf128_ps(lanes, 1));
    half = _mm_min_ps(half, _mm_movehl_ps(half, half));
    return minf(half[0], half[1]) + 0.0f;
#else
    float least = lanes[0];
    for (int i = 1; i < LANE_COUNT; i++)
        least = minf(least, lanes[i]);
    return least + 0.0f;
#endif
}

static inline float lanes_greatest(Lanes lanes)
{
    return -lanes_least(-lanes);
}

/* Sums lanes that hold whole numbers, which is exact in any order. */
static inline float lanes_whole_sum(Lanes lanes)
{
#if LANE_COUNT == 16
    return _mm512_reduce_add_ps(lanes);
#elif LANE_COUNT == 8
    __m128 half = _mm256_castps256_ps128(lanes) + _mm256_extractf128_ps(lanes, 1);
    half += _mm_movehl_ps(half, half);
    return half[0] + half[1];
#else
    float sum = 0;
    for (int i = 0; i < LANE_COUNT; i++)
        sum += lanes[i];
    return sum;
#endif
}

/* Rounds towards zero; for values that fit an int32_t. */
static inline Lanes lanes_whole(Lanes lanes)
{
    return __builtin_convertvector(__builtin_convertvector(lanes, LaneMask), Lanes);
}

/* A Vec2 in each lane. */
typedef struct LaneVec {
    Lanes x, y;
} LaneVec;

static inline LaneVec lanevec_load(const float *x, const float *y)
{
    return (LaneVec){lanes_load(x), lanes_load(y)};
}

static inline LaneVec lanevec_of(Vec2 v)
{
    return (LaneVec){lanes_of(v.x), lanes_of(v.y)};
}

static inline LaneVec lanevec_sub(LaneVec a, LaneVec b)
{
    return (LaneVec){a.x - b.x, a.y - b.y};
}

static inline LaneVec lanevec_along(LaneVec from, LaneVec direction, Lanes amount)
{
    return (LaneVec){from.x + direction.x * amount, from.y + direction.y * amount};
}

static inline Lanes lanevec_dot(LaneVec a, LaneVec b)
{
    return a.x * b.x + a.y * b.y;
}

static inline Lanes lanevec_cross(LaneVec a, LaneVec b)
{
    return a.x * b.y - a.y * b.x;
}
