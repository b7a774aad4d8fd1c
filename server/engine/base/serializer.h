/* Bytes that are written in order and read back in the same order.
 *
 * Each call writes a value or reads it, so one function describes a layout for both saving and
 * restoring, and the two cannot drift apart. Reading past the end breaks the serializer and gives
 * zeros, so it is enough to test `broken` at the end. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/maths.h"
#include "base/memory.h"

/* Zeroed, it is empty and ready for writing; its bytes are then released with free(). */
typedef struct Serializer {
    uint8_t *bytes;
    size_t size, capacity;
    size_t at; /* while reading */
    bool reading, broken;
} Serializer;

/* Borrows the bytes. */
static inline Serializer serializer_reading(const void *bytes, size_t size)
{
    return (Serializer){.bytes = (uint8_t *)bytes, .size = size, .reading = true};
}

static inline void serialize_raw(Serializer *serializer, void *value, size_t size)
{
    if (size == 0)
        return;
    if (!serializer->reading) {
        serializer->bytes =
            memory_reserve(serializer->bytes, &serializer->capacity, serializer->size + size, 1);
        memcpy(serializer->bytes + serializer->size, value, size);
        serializer->size += size;
    } else if (!serializer->broken && size <= serializer->size - serializer->at) {
        memcpy(value, serializer->bytes + serializer->at, size);
        serializer->at += size;
    } else {
        memset(value, 0, size);
        serializer->broken = true;
    }
}

/* ---- The same on every machine: little-endian, and IEEE 754 ---- */

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "these would have to swap bytes");

static inline void serialize_u8(Serializer *serializer, uint8_t *value)
{
    serialize_raw(serializer, value, 1);
}

static inline void serialize_u32(Serializer *serializer, uint32_t *value)
{
    serialize_raw(serializer, value, 4);
}

static inline void serialize_f32(Serializer *serializer, float *value)
{
    serialize_raw(serializer, value, 4);
}

static inline void serialize_bool(Serializer *serializer, bool *value)
{
    uint8_t byte = *value;
    serialize_u8(serializer, &byte);
    *value = byte != 0;
}

static inline void serialize_vec(Serializer *serializer, Vec2 *value)
{
    serialize_f32(serializer, &value->x);
    serialize_f32(serializer, &value->y);
}

static inline void serialize_box(Serializer *serializer, Box *value)
{
    serialize_vec(serializer, &value->min);
    serialize_vec(serializer, &value->max);
}

/* The number of items that follow, of at least `item_size` bytes each. A count that the rest of the
 * bytes could not hold breaks the serializer and reads as 0, so memory may be sized by the result.
 */
static inline uint32_t serialize_count(Serializer *serializer, size_t count, size_t item_size)
{
    uint32_t value = (uint32_t)count;
    serialize_u32(serializer, &value);
    serializer->broken |=
        serializer->reading && value > (serializer->size - serializer->at) / item_size;
    return serializer->broken ? 0 : value;
}

/* A count and that many bytes. What is read lives in the arena. */
static inline void serialize_text(Serializer *serializer, const char **text, Arena *arena)
{
    size_t length = serialize_count(serializer, serializer->reading ? 0 : strlen(*text), 1);
    if (serializer->reading)
        *text = arena_new(arena, length + 1, 1);
    serialize_raw(serializer, (char *)*text, length);
}

/* ---- Structs as they lie in memory ---- */

/* The items' size is stored too, so a build with another size breaks the serializer. */
static inline void serialize_items(Serializer *serializer, void *items, size_t count, size_t size)
{
    uint32_t stored_size = (uint32_t)size;
    serialize_u32(serializer, &stored_size);
    serializer->broken |= stored_size != size;
    serialize_raw(serializer, items, count * size);
}

#define SERIALIZE_RAW(serializer, value) serialize_items(serializer, &(value), 1, sizeof(value))

#define SERIALIZE_ARRAY(serializer, array)                                                         \
    do {                                                                                           \
        size_t item_size_ = sizeof(__typeof__(*(array)->items));                                   \
        (array)->count = serialize_count(serializer, (array)->count, item_size_);                  \
        if ((array)->count > 0)                                                                    \
            serialize_items(serializer, ARRAY_RESERVE(array, (array)->count), (array)->count,      \
                            item_size_);                                                           \
    } while (0)
