/* A priority queue of indices, nearest first. Ties go to the lower index. */
#pragma once

#include <stdint.h>

#include "base/heap.h"

/* The distance's bits above the index: floats from 0 up sort as their bits do. */
typedef uint64_t QueueKey;

/* Empty when zeroed. */
typedef ARRAY(QueueKey) DistanceQueue;

static inline QueueKey key_of(float distance, uint32_t index)
{
    uint32_t bits;
    memcpy(&bits, &distance, sizeof bits);
    return (QueueKey)bits << 32 | index;
}

static inline uint32_t key_index(QueueKey key)
{
    return (uint32_t)key;
}

static inline float key_distance(QueueKey key)
{
    uint32_t bits = key >> 32;
    float distance;
    memcpy(&distance, &bits, sizeof distance);
    return distance;
}

static inline bool key_is_less(const void *a, const void *b)
{
    return *(const QueueKey *)a < *(const QueueKey *)b;
}

static inline void queue_push(DistanceQueue *queue, float distance, uint32_t index)
{
    QueueKey key = key_of(distance, index);
    HEAP_PUSH(queue, &key, key_is_less);
}

static inline QueueKey queue_pop(DistanceQueue *queue)
{
    QueueKey least = queue->items[0];
    HEAP_DROP_FIRST(queue, key_is_less);
    return least;
}
