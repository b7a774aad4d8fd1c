/* Finding a place in an ARRAY that is kept in order, and inserting there. */
#pragma once

#include <string.h>

#include "base/memory.h"

typedef bool ComesBefore(const void *item, const void *key);

/* The index of the first item that does not come before the key; the count if they all do. */
#define ARRAY_LOWER_BOUND(array, key, before)                                                      \
    array_lower_bound((array)->items, (array)->count, sizeof(__typeof__(*(array)->items)), key,    \
                      before)

/* The items from `index` on move up by one. */
#define ARRAY_INSERT(array, index, ...)                                                            \
    (ARRAY_RESERVE(array, (array)->count + 1),                                                     \
     memmove((array)->items + (index) + 1, (array)->items + (index),                               \
             ((array)->count++ - (index)) * sizeof(__typeof__(*(array)->items))),                  \
     (void)((array)->items[index] = (__VA_ARGS__)))

static inline size_t array_lower_bound(const void *items, size_t count, size_t size,
                                       const void *key, ComesBefore *before)
{
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (before((const char *)items + middle * size, key))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
