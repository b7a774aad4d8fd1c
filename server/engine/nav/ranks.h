/* Indices ranked by a distance. Ties go to the lower index, so the order is the same everywhere. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "base/memory.h"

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

static inline void ranks_raise(Rank *heap, size_t hole, Rank rank)
{
    for (; hole && heap[(hole - 1) / 2] > rank; hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = rank;
}

static inline void ranks_push(Ranks *ranks, float distance, uint32_t index)
{
    ARRAY_RESERVE(ranks, ranks->count + 1);
    ranks_raise(ranks->items, ranks->count++, rank_of(distance, index));
}

/* Takes the least. The hole sinks all the way first, which needs no branch that can be missed. */
static inline Rank ranks_pop(Ranks *ranks)
{
    Rank *heap = ranks->items, least = heap[0];
    size_t count = --ranks->count, hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * hole + 1) {
        child += heap[child + 1] < heap[child];
        heap[hole] = heap[child];
    }
    ranks_raise(heap, hole, heap[count]);
    return least;
}
