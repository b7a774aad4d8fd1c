/* The numbers that chunks and legs are made of: protobuf's varints, of at most 32 bits. */
#pragma once

#include "storage/trajectories/chunk.h"

enum {
    VARINT_BYTES = 5 /* at most */
};

typedef struct VarintReader {
    const uint8_t *next, *end;
    bool overrun;
} VarintReader;

static inline uint32_t zigzag(int32_t value)
{
    return value < 0 ? ~((uint32_t)value << 1) : (uint32_t)value << 1;
}

static inline int32_t unzigzag(uint32_t code)
{
    return (int32_t)((code >> 1) ^ -(code & 1));
}

static inline uint8_t *put_varint(uint8_t *out, uint32_t value)
{
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

static inline uint8_t *put_point(uint8_t *out, PointMm point)
{
    return put_varint(put_varint(out, zigzag(point.x)), zigzag(point.y));
}

static inline VarintReader reader_of(Blob blob)
{
    return (VarintReader){.next = blob.data, .end = (const uint8_t *)blob.data + blob.size};
}

static inline bool read_exactly(const VarintReader *reader)
{
    return !reader->overrun && reader->next == reader->end;
}

static inline uint8_t get_byte(VarintReader *reader)
{
    if (reader->next < reader->end)
        return *reader->next++;
    reader->overrun = true;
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
    reader->overrun = true;
    return 0;
}

static inline PointMm get_point(VarintReader *reader)
{
    int32_t x = unzigzag(get_varint(reader));
    return (PointMm){x, unzigzag(get_varint(reader))};
}
