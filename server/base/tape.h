/* Bytes that are written in order and read back in the same order.
 *
 * Each call moves a value whichever way the tape runs, so one function describes a layout for both
 * saving and restoring, and the two cannot drift apart. Reading past the end breaks the tape and
 * gives zeros, so it is enough to test `broken` at the end. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/maths.h"
#include "base/memory.h"

/* Zeroed, it is empty and ready for writing; its bytes are then released with free(). */
typedef struct Tape {
    uint8_t *bytes;
    size_t size, capacity;
    size_t at; /* while reading */
    bool reading, broken;
} Tape;

/* Borrows the bytes. */
static inline Tape tape_to_read(const void *bytes, size_t size)
{
    return (Tape){.bytes = (uint8_t *)bytes, .size = size, .reading = true};
}

/* As they lie in memory, which only the same build can read. */
static inline void tape_raw(Tape *tape, void *value, size_t size)
{
    if (size == 0)
        return;
    if (!tape->reading) {
        tape->bytes = memory_reserve(tape->bytes, &tape->capacity, tape->size + size, 1);
        memcpy(tape->bytes + tape->size, value, size);
        tape->size += size;
    } else if (!tape->broken && size <= tape->size - tape->at) {
        memcpy(value, tape->bytes + tape->at, size);
        tape->at += size;
    } else {
        memset(value, 0, size);
        tape->broken = true;
    }
}

#define TAPE_RAW(tape, value) tape_raw(tape, &(value), sizeof(value))

/* An ARRAY, raw. */
#define TAPE_ARRAY(tape, array)                                                                    \
    do {                                                                                           \
        size_t item_size_ = sizeof(__typeof__(*(array)->items));                                   \
        (array)->count = tape_count(tape, (array)->count, item_size_);                             \
        if ((array)->count > 0)                                                                    \
            tape_raw(tape, ARRAY_RESERVE(array, (array)->count), (array)->count *item_size_);      \
    } while (0)

/* ---- The same on every machine: little-endian, and IEEE 754 ---- */

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "these would have to swap bytes");

static inline void tape_u8(Tape *tape, uint8_t *value)
{
    tape_raw(tape, value, 1);
}

static inline void tape_u32(Tape *tape, uint32_t *value)
{
    tape_raw(tape, value, 4);
}

static inline void tape_u64(Tape *tape, uint64_t *value)
{
    tape_raw(tape, value, 8);
}

static inline void tape_f32(Tape *tape, float *value)
{
    tape_raw(tape, value, 4);
}

static inline void tape_f64(Tape *tape, double *value)
{
    tape_raw(tape, value, 8);
}

static inline void tape_bool(Tape *tape, bool *value)
{
    uint8_t byte = *value;
    tape_u8(tape, &byte);
    *value = byte != 0;
}

static inline void tape_vec(Tape *tape, Vec2 *value)
{
    tape_f32(tape, &value->x);
    tape_f32(tape, &value->y);
}

static inline void tape_box(Tape *tape, Box *value)
{
    tape_vec(tape, &value->min);
    tape_vec(tape, &value->max);
}

/* The number of items that follow, of at least `item_size` bytes each. A count that the rest of the
 * tape could not hold breaks it and reads as 0, so memory may be sized by the result. */
static inline uint32_t tape_count(Tape *tape, size_t count, size_t item_size)
{
    uint32_t value = (uint32_t)count;
    tape_u32(tape, &value);
    tape->broken |= tape->reading && value > (tape->size - tape->at) / item_size;
    return tape->broken ? 0 : value;
}

/* A count and that many bytes. What is read lives in the arena. */
static inline void tape_text(Tape *tape, const char **text, Arena *arena)
{
    size_t length = tape_count(tape, tape->reading ? 0 : strlen(*text), 1);
    if (tape->reading)
        *text = arena_new(arena, length + 1, 1);
    tape_raw(tape, (char *)*text, length);
}
