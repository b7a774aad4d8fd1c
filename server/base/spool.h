/* Bytes that are written in order and read back in the same order.
 *
 * Each call moves a value whichever way the spool runs, so one function describes a layout for both
 * saving and restoring, and the two cannot drift apart. Reading past the end breaks the spool and
 * gives zeros, so it is enough to test `broken` at the end. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/maths.h"
#include "base/memory.h"

/* Zeroed, it is empty and ready for writing; its bytes are then released with free(). */
typedef struct Spool {
    uint8_t *bytes;
    size_t size, capacity;
    size_t at; /* while reading */
    bool reading, broken;
} Spool;

/* Borrows the bytes. */
static inline Spool spool_to_read(const void *bytes, size_t size)
{
    return (Spool){.bytes = (uint8_t *)bytes, .size = size, .reading = true};
}

/* As they lie in memory, which only the same build can read. */
static inline void spool_raw(Spool *spool, void *value, size_t size)
{
    if (size == 0)
        return;
    if (!spool->reading) {
        spool->bytes = memory_reserve(spool->bytes, &spool->capacity, spool->size + size, 1);
        memcpy(spool->bytes + spool->size, value, size);
        spool->size += size;
    } else if (!spool->broken && size <= spool->size - spool->at) {
        memcpy(value, spool->bytes + spool->at, size);
        spool->at += size;
    } else {
        memset(value, 0, size);
        spool->broken = true;
    }
}

#define SPOOL_RAW(spool, value) spool_raw(spool, &(value), sizeof(value))

/* An ARRAY, raw. */
#define SPOOL_ARRAY(spool, array)                                                                  \
    do {                                                                                           \
        size_t item_size_ = sizeof(__typeof__(*(array)->items));                                   \
        (array)->count = spool_count(spool, (array)->count, item_size_);                           \
        if ((array)->count > 0)                                                                    \
            spool_raw(spool, ARRAY_RESERVE(array, (array)->count), (array)->count *item_size_);    \
    } while (0)

/* ---- The same on every machine: little-endian, and IEEE 754 ---- */

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "these would have to swap bytes");

static inline void spool_u8(Spool *spool, uint8_t *value)
{
    spool_raw(spool, value, 1);
}

static inline void spool_u32(Spool *spool, uint32_t *value)
{
    spool_raw(spool, value, 4);
}

static inline void spool_u64(Spool *spool, uint64_t *value)
{
    spool_raw(spool, value, 8);
}

static inline void spool_f32(Spool *spool, float *value)
{
    spool_raw(spool, value, 4);
}

static inline void spool_f64(Spool *spool, double *value)
{
    spool_raw(spool, value, 8);
}

static inline void spool_bool(Spool *spool, bool *value)
{
    uint8_t byte = *value;
    spool_u8(spool, &byte);
    *value = byte != 0;
}

static inline void spool_vec(Spool *spool, Vec2 *value)
{
    spool_f32(spool, &value->x);
    spool_f32(spool, &value->y);
}

static inline void spool_box(Spool *spool, Box *value)
{
    spool_vec(spool, &value->min);
    spool_vec(spool, &value->max);
}

/* The number of items that follow, of at least `item_size` bytes each. A count that the rest of the
 * spool could not hold breaks it and reads as 0, so memory may be sized by the result. */
static inline uint32_t spool_count(Spool *spool, size_t count, size_t item_size)
{
    uint32_t value = (uint32_t)count;
    spool_u32(spool, &value);
    spool->broken |= spool->reading && value > (spool->size - spool->at) / item_size;
    return spool->broken ? 0 : value;
}

/* A count and that many bytes. What is read lives in the arena. */
static inline void spool_text(Spool *spool, const char **text, Arena *arena)
{
    size_t length = spool_count(spool, spool->reading ? 0 : strlen(*text), 1);
    if (spool->reading)
        *text = arena_new(arena, length + 1, 1);
    spool_raw(spool, (char *)*text, length);
}
