/* A growable run of bytes.
 *
 * This layer is also part of the client library, which must not abort its host. So each function
 * here that allocates returns false or null when memory runs out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Empty when zeroed. */
typedef struct Bytes {
    uint8_t *data;
    size_t size, capacity;
} Bytes;

/* Makes room for `extra` bytes beyond `size`. */
bool bytes_reserve(Bytes *bytes, size_t extra);
bool bytes_append(Bytes *bytes, const void *data, size_t size);
void bytes_free(Bytes *bytes);

static inline void bytes_swap(Bytes *a, Bytes *b)
{
    Bytes kept = *a;
    *a = *b;
    *b = kept;
}
