/* Writes the frame codec. Room for the worst case is reserved first, so no write is checked. */
#include <math.h>
#include <stdlib.h>

#include "proto/track.h"

enum {
    VARINT_BYTES = 5,
    HEADER_BYTES = 1 + 8 + 2 * VARINT_BYTES,
    AGENT_BYTES = 4 * VARINT_BYTES + 4, /* one that enters; one that moves takes less */
};

struct Encoder {
    CodecFormat format;
    bool started;
    Bytes tracks, next_tracks;
    Bytes entries, moves; /* the later sections of the frame being written */
};

/* A list of rising ids, each written as the number skipped since the one before. */
typedef struct IdList {
    uint8_t *end;
    uint32_t count, next_id;
} IdList;

Encoder *encoder_create(CodecFormat format)
{
    Encoder *encoder = calloc(1, sizeof *encoder);
    if (encoder)
        encoder->format = format;
    return encoder;
}

void encoder_destroy(Encoder *encoder)
{
    if (!encoder)
        return;
    bytes_free(&encoder->tracks);
    bytes_free(&encoder->next_tracks);
    bytes_free(&encoder->entries);
    bytes_free(&encoder->moves);
    free(encoder);
}

void encoder_restart(Encoder *encoder)
{
    encoder->started = false;
    encoder->tracks.size = 0;
}

static uint8_t *put_varint(uint8_t *out, uint32_t value)
{
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

static uint8_t *put_fixed(uint8_t *out, uint64_t bits, int size)
{
    for (int i = 0; i < size; i++)
        *out++ = (uint8_t)(bits >> (8 * i));
    return out;
}

static uint8_t *put_bytes(uint8_t *out, const uint8_t *begin, const uint8_t *end)
{
    memmove(out, begin, (size_t)(end - begin));
    return out + (end - begin);
}

static void put_id(IdList *list, uint32_t id)
{
    list->end = put_varint(list->end, id - list->next_id);
    list->next_id = id + 1;
    list->count++;
}

static uint32_t coordinate(float value, double precision)
{
    if (precision == 0)
        return float_bits(value);
    double steps = value / precision;
    if (!(fabs(steps) < INT32_MAX))
        return steps < 0 ? (uint32_t)INT32_MIN : INT32_MAX;
    return (uint32_t)(int32_t)(steps + copysign(0.5, steps));
}

static Track sample(const CodecAgent *agent, CodecFormat format)
{
    Track track = {
        .id = agent->id,
        .at = {coordinate(agent->x, format.precision), coordinate(agent->y, format.precision)},
        .radius = agent->radius,
    };
    if (format.headings)
        track.heading =
            (uint16_t)lrint(atan2f(agent->heading_y, agent->heading_x) * HEADING_STEPS_PER_RADIAN);
    return track;
}

static void put_entry(IdList *entered, const Track *track, bool headings)
{
    put_id(entered, track->id);
    uint8_t *out = put_fixed(entered->end, float_bits(track->radius), 4);
    out = put_varint(out, zigzag(track->at[0]));
    out = put_varint(out, zigzag(track->at[1]));
    entered->end = headings ? put_varint(out, track->heading) : out;
}

static uint8_t *put_move(uint8_t *out, const Track *before, Track *now, bool headings)
{
    uint8_t *halves = out++;
    *halves = 0;
    for (int axis = 0; axis < 2; axis++) {
        now->move[axis] = now->at[axis] - before->at[axis];
        uint32_t code = zigzag(now->move[axis] - before->move[axis]);
        if (code >= RESIDUAL_ESCAPE) {
            out = put_varint(out, code);
            code = RESIDUAL_ESCAPE;
        }
        *halves |= (uint8_t)(code << (4 * axis));
    }
    int16_t turn = (int16_t)(now->heading - before->heading);
    return headings ? put_varint(out, zigzag((uint32_t)turn)) : out;
}

static uint8_t *put_header(uint8_t *out, const Encoder *encoder)
{
    if (encoder->started) {
        *out++ = 0;
        return out;
    }
    uint64_t precision;
    memcpy(&precision, &encoder->format.precision, sizeof precision);
    *out++ = FLAG_KEYFRAME | (encoder->format.headings ? FLAG_HEADINGS : 0);
    return put_fixed(out, precision, 8);
}

static bool reserve(Encoder *encoder, size_t count, Bytes *out)
{
    size_t known = tracks_count(&encoder->tracks);
    encoder->next_tracks.size = 0;
    return bytes_reserve(&encoder->next_tracks, count * sizeof(Track)) &&
           bytes_reserve(&encoder->entries, count * AGENT_BYTES) &&
           bytes_reserve(&encoder->moves, count * AGENT_BYTES) &&
           bytes_reserve(out, HEADER_BYTES + known * VARINT_BYTES + count * AGENT_BYTES);
}

bool encoder_encode(Encoder *encoder, const CodecAgent *agents, size_t count, Bytes *out)
{
    if (!reserve(encoder, count, out))
        return false;
    const Track *before = tracks_of(&encoder->tracks);
    Track *now = tracks_of(&encoder->next_tracks);
    size_t known = tracks_count(&encoder->tracks), old = 0;
    bool headings = encoder->format.headings;

    /* The ids of those who left are written past the room that their count may need. */
    uint8_t *end = put_header(out->data + out->size, encoder);
    uint8_t *left_ids = end + VARINT_BYTES, *moves = encoder->moves.data;
    IdList left = {.end = left_ids}, entered = {.end = encoder->entries.data};

    for (size_t i = 0; i < count; i++) {
        now[i] = sample(&agents[i], encoder->format);
        while (old < known && before[old].id < now[i].id)
            put_id(&left, before[old++].id);
        if (old < known && before[old].id == now[i].id)
            moves = put_move(moves, &before[old++], &now[i], headings);
        else
            put_entry(&entered, &now[i], headings);
    }
    while (old < known)
        put_id(&left, before[old++].id);

    end = put_bytes(put_varint(end, left.count), left_ids, left.end);
    end = put_bytes(put_varint(end, entered.count), encoder->entries.data, entered.end);
    end = put_bytes(end, encoder->moves.data, moves);
    out->size = (size_t)(end - out->data);

    encoder->next_tracks.size = count * sizeof(Track);
    tracks_swap(&encoder->tracks, &encoder->next_tracks);
    encoder->started = true;
    return true;
}
