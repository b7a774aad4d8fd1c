/* Protobuf's varints, of at most 32 bits, for the frame codec and for stored trajectories.
 *
 * libthrong includes this header without linking base, so it must use only libc. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    VARINT_BYTES = 5 /* at most */
};

/* A reader that has failed gives zeros, so that callers need only check at the end. */
typedef struct VarintReader {
    const uint8_t *next, *end;
    bool failed;
} VarintReader;

/* 0, -1, 1, -2, ... become 0, 1, 2, 3, ... */
static inline uint32_t zigzag(uint32_t value)
{
    return (value << 1) ^ (0u - (value >> 31));
}

static inline uint32_t unzigzag(uint32_t code)
{
    return (code >> 1) ^ (0u - (code & 1));
}

static inline uint8_t *put_varint(uint8_t *out, uint32_t value)
{
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

static inline VarintReader varint_reader(const uint8_t *data, size_t size)
{
    return (VarintReader){.next = data, .end = size ? data + size : data};
}

static inline bool read_exactly(const VarintReader *reader)
{
    return !reader->failed && reader->next == reader->end;
}

static inline uint8_t get_byte(VarintReader *reader)
{
    if (reader->next < reader->end)
        return *reader->next++;
    reader->failed = true;
    return 0;
}

static inline uint32_t get_varint(VarintReader *reader)
{
    uint32_t value = 0;
    for (int i = 0; i < VARINT_BYTES; i++) {
        uint8_t byte = get_byte(reader);
        value |= (uint32_t)(byte & 0x7F) << (7 * i);
        if (byte < 0x80)
            return value;
    }
    reader->failed = true;
    return 0;
}
