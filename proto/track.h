/* What the encoder and the decoder both remember of an agent, and the arithmetic they share.
 *
 * A coordinate is a count of precision steps, or the bits of a float. Sums wrap at 32 bits, so the
 * same prediction serves both forms. */
#pragma once

#include <string.h>

#include "base/varint.h"
#include "proto/codec.h"

enum {
    FLAG_KEYFRAME = 1,
    FLAG_HEADINGS = 2,
};

/* In half a byte, this says that the residual follows as a varint. */
#define RESIDUAL_ESCAPE 15u

#define HEADING_STEPS_PER_RADIAN (65536 / 6.283185307179586)

typedef struct CodecTrack {
    uint32_t id;
    uint32_t at[2];   /* x, y */
    uint32_t move[2]; /* the last move, which predicts the next */
    float radius;
    uint16_t heading; /* 65,536 to the turn, anticlockwise from x */
} CodecTrack;

/* Tracks in rising order of id, kept in Bytes. */
static inline CodecTrack *tracks_of(const Bytes *bytes)
{
    return (CodecTrack *)bytes->data;
}

static inline size_t tracks_count(const Bytes *bytes)
{
    return bytes->size / sizeof(CodecTrack);
}

static inline uint32_t float_bits(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline float float_from_bits(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}
