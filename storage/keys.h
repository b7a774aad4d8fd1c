/* Sorts indices by a 32-bit rank, in linear time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct Key {
    uint32_t rank, index;
} Key;

/* Stable, so sorting by one rank and then by another orders by both. */
void keys_sort(Key *keys, size_t count);
