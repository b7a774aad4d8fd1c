/* Sorts indices by a 32-bit rank, in linear time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct SortKey {
    uint32_t rank, index;
} SortKey;

/* Stable, so sorting by a minor rank and then by a major rank orders by both. */
void radix_sort(SortKey *keys, size_t count);
