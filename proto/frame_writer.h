/* Writes the parts of a frame, for Encoder and SharedEncoder. Room for the worst case is reserved
 * first, so no write is checked. */
#pragma once

#include <math.h>

#include "proto/track.h"

enum {
    HEADER_BYTES = 1 + 8 + 2 * VARINT_BYTES,
    AGENT_BYTES = 4 * VARINT_BYTES + 4, /* for an agent that enters; a move takes less */
};

/* A list of rising ids, each written as the number skipped since the one before. */
typedef struct IdWriter {
    uint8_t *end;
    uint32_t count, next_id;
} IdWriter;

/* The memory of a frame's three sections, which are written side by side. Empty when zeroed. */
typedef struct FrameSections {
    Bytes left, entered, moves;
} FrameSections;

/* How far each section has been written. */
typedef struct FrameWriter {
    IdWriter left, entered;
    uint8_t *moves;
} FrameWriter;

static inline uint8_t *put_fixed(uint8_t *out, uint64_t bits, int size)
{
    for (int i = 0; i < size; i++)
        *out++ = (uint8_t)(bits >> (8 * i));
    return out;
}

static inline uint8_t *put_bytes(uint8_t *out, const uint8_t *begin, const uint8_t *end)
{
    memmove(out, begin, (size_t)(end - begin));
    return out + (end - begin);
}

static inline void put_id(IdWriter *list, uint32_t id)
{
    list->end = put_varint(list->end, id - list->next_id);
    list->next_id = id + 1;
    list->count++;
}

static inline uint32_t quantize(float value, double precision)
{
    if (precision == 0)
        return float_bits(value);
    double steps = value / precision;
    if (!(fabs(steps) < INT32_MAX))
        return steps < 0 ? (uint32_t)INT32_MIN : INT32_MAX;
    return (uint32_t)(int32_t)(steps + copysign(0.5, steps));
}

static inline CodecTrack track_of(const CodecAgent *agent, CodecFormat format)
{
    CodecTrack track = {
        .id = agent->id,
        .at = {quantize(agent->x, format.precision), quantize(agent->y, format.precision)},
        .radius = agent->radius,
    };
    if (format.headings)
        track.heading =
            (uint16_t)lrint(atan2f(agent->heading_y, agent->heading_x) * HEADING_STEPS_PER_RADIAN);
    return track;
}

static inline void put_entry(IdWriter *entered, const CodecTrack *track, bool headings)
{
    put_id(entered, track->id);
    uint8_t *out = put_fixed(entered->end, float_bits(track->radius), 4);
    out = put_varint(out, zigzag(track->at[0]));
    out = put_varint(out, zigzag(track->at[1]));
    entered->end = headings ? put_varint(out, track->heading) : out;
}

static inline uint8_t *put_move(uint8_t *out, const CodecTrack *before, CodecTrack *now,
                                bool headings)
{
    uint8_t *nibbles = out++;
    *nibbles = 0;
    for (int axis = 0; axis < 2; axis++) {
        now->move[axis] = now->at[axis] - before->at[axis];
        uint32_t code = zigzag(now->move[axis] - before->move[axis]);
        if (code >= RESIDUAL_ESCAPE) {
            out = put_varint(out, code);
            code = RESIDUAL_ESCAPE;
        }
        *nibbles |= (uint8_t)(code << (4 * axis));
    }
    int16_t turn = (int16_t)(now->heading - before->heading);
    return headings ? put_varint(out, zigzag((uint32_t)turn)) : out;
}

static inline void sections_free(FrameSections *sections)
{
    bytes_free(&sections->left);
    bytes_free(&sections->entered);
    bytes_free(&sections->moves);
}

/* Starts a frame of `count` agents, whose previous frame had `known`. */
static inline bool frame_writer_begin(FrameWriter *writer, FrameSections *sections, size_t known,
                                      size_t count, Bytes *out)
{
    if (!bytes_reserve(&sections->left, known * VARINT_BYTES) ||
        !bytes_reserve(&sections->entered, count * AGENT_BYTES) ||
        !bytes_reserve(&sections->moves, count * AGENT_BYTES) ||
        !bytes_reserve(out, HEADER_BYTES + known * VARINT_BYTES + count * AGENT_BYTES))
        return false;
    *writer = (FrameWriter){
        {.end = sections->left.data}, {.end = sections->entered.data}, sections->moves.data};
    return true;
}

/* Appends the frame to `out`. `keyframe` is the format of a keyframe, or null for a delta. */
static inline void frame_writer_finish(const FrameWriter *writer, const FrameSections *sections,
                                       const CodecFormat *keyframe, Bytes *out)
{
    uint8_t *end = out->data + out->size;
    *end++ = keyframe ? FLAG_KEYFRAME | (keyframe->headings ? FLAG_HEADINGS : 0) : 0;
    if (keyframe) {
        uint64_t precision;
        memcpy(&precision, &keyframe->precision, sizeof precision);
        end = put_fixed(end, precision, 8);
    }
    end = put_bytes(put_varint(end, writer->left.count), sections->left.data, writer->left.end);
    end = put_bytes(put_varint(end, writer->entered.count), sections->entered.data,
                    writer->entered.end);
    end = put_bytes(end, sections->moves.data, writer->moves);
    out->size = (size_t)(end - out->data);
}
