/* Indices ranked by a distance. Ties go to the lower index, so the order is the same everywhere. */
#pragma once

#include <stdint.h>

#include "base/heap.h"

/* The distance's bits above the index: floats from 0 up sort as their bits do. */
typedef uint64_t Rank;

/* A binary heap. Empty when zeroed. */
typedef ARRAY(Rank) Ranks;

static inline Rank rank_of(float distance, uint32_t index)
{
    uint32_t bits;
    memcpy(&bits, &distance, sizeof bits);
    return (Rank)bits << 32 | index;
}

static inline uint32_t rank_index(Rank rank)
{
    return (uint32_t)rank;
}

static inline float rank_distance(Rank rank)
{
    uint32_t bits = rank >> 32;
    float distance;
    memcpy(&distance, &bits, sizeof distance);
    return distance;
}

static inline bool rank_is_less(const void *a, const void *b)
{
    return *(const Rank *)a < *(const Rank *)b;
}

static inline void ranks_push(Ranks *ranks, float distance, uint32_t index)
{
    Rank rank = rank_of(distance, index);
    HEAP_PUSH(ranks, &rank, rank_is_less);
}

static inline Rank ranks_pop(Ranks *ranks)
{
    Rank least = ranks->items[0];
    HEAP_DROP_FIRST(ranks, rank_is_less);
    return least;
}
