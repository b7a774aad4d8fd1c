#include "proto/bytes.h"

#include <stdlib.h>
#include <string.h>

bool bytes_reserve(Bytes *bytes, size_t extra)
{
    if (bytes->data && extra <= bytes->capacity - bytes->size)
        return true;
    if (extra > SIZE_MAX / 4 - bytes->size)
        return false;
    size_t wanted = bytes->size + extra, grown = bytes->capacity * 2 + 64;
    size_t capacity = wanted > grown ? wanted : grown;
    uint8_t *data = realloc(bytes->data, capacity);
    if (!data)
        return false;
    bytes->data = data;
    bytes->capacity = capacity;
    return true;
}

bool bytes_append(Bytes *bytes, const void *data, size_t size)
{
    if (size == 0)
        return true;
    if (!bytes_reserve(bytes, size))
        return false;
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    return true;
}

void bytes_free(Bytes *bytes)
{
    free(bytes->data);
    *bytes = (Bytes){0};
}
