/* Reads the frame codec. The bytes are not trusted: no count is believed beyond what they hold. */
#include <math.h>
#include <stdlib.h>

#include "proto/track.h"

struct Decoder {
    CodecFormat format;
    bool started;
    Bytes tracks, next_tracks;
    Bytes staying, entering;     /* tracks of the frame being read */
    Bytes agents, entered, left; /* what a DecodedFrame points to */
};

Decoder *decoder_create(void)
{
    return calloc(1, sizeof(Decoder));
}

void decoder_destroy(Decoder *decoder)
{
    if (!decoder)
        return;
    Bytes *buffers[] = {&decoder->tracks,   &decoder->next_tracks, &decoder->staying,
                        &decoder->entering, &decoder->agents,      &decoder->entered,
                        &decoder->left};
    for (size_t i = 0; i < sizeof buffers / sizeof(Bytes *); i++)
        bytes_free(buffers[i]);
    free(decoder);
}

static uint64_t get_fixed(VarintReader *in, int size)
{
    uint64_t bits = 0;
    for (int i = 0; i < size; i++)
        bits |= (uint64_t)get_byte(in) << (8 * i);
    return bits;
}

static uint32_t get_id(VarintReader *in, uint64_t *next_id)
{
    uint64_t id = *next_id + get_varint(in);
    in->failed |= id > UINT32_MAX;
    *next_id = id + 1;
    return (uint32_t)id;
}

static bool get_format(VarintReader *in, uint8_t flags, CodecFormat *format)
{
    uint64_t bits = get_fixed(in, 8);
    memcpy(&format->precision, &bits, sizeof bits);
    format->headings = flags & FLAG_HEADINGS;
    return flags <= (FLAG_KEYFRAME | FLAG_HEADINGS) && format->precision >= 0 &&
           format->precision <= CODEC_PRECISION_MAX;
}

/* Copies the known tracks, except those of agents that left. */
static bool get_staying(VarintReader *in, const CodecTrack *known, size_t count, Bytes *staying)
{
    staying->size = 0;
    if (!bytes_reserve(staying, count * sizeof(CodecTrack)))
        return false;
    CodecTrack *kept = tracks_of(staying);
    uint64_t next_id = 0;
    size_t old = 0;
    for (uint32_t leaving = get_varint(in); leaving > 0; leaving--) {
        uint32_t id = get_id(in, &next_id);
        while (old < count && known[old].id < id)
            *kept++ = known[old++];
        if (old == count || known[old++].id != id)
            return false;
    }
    while (old < count)
        *kept++ = known[old++];
    staying->size = (size_t)(kept - tracks_of(staying)) * sizeof(CodecTrack);
    return true;
}

static bool get_entering(VarintReader *in, bool headings, Bytes *entering)
{
    entering->size = 0;
    uint64_t next_id = 0;
    for (uint32_t count = get_varint(in); count > 0; count--) {
        CodecTrack track = {.id = get_id(in, &next_id)};
        track.radius = float_from_bits((uint32_t)get_fixed(in, 4));
        track.at[0] = unzigzag(get_varint(in));
        track.at[1] = unzigzag(get_varint(in));
        track.heading = headings ? (uint16_t)get_varint(in) : 0;
        if (in->failed || !bytes_append(entering, &track, sizeof track))
            return false;
    }
    return true;
}

static void get_move(VarintReader *in, bool headings, CodecTrack *track)
{
    uint8_t nibbles = get_byte(in);
    for (int axis = 0; axis < 2; axis++) {
        uint32_t code = (nibbles >> (4 * axis)) & 0xf;
        track->move[axis] += unzigzag(code == RESIDUAL_ESCAPE ? get_varint(in) : code);
        track->at[axis] += track->move[axis];
    }
    if (headings)
        track->heading += (uint16_t)unzigzag(get_varint(in));
}

/* Merges two lists of tracks by id. False if an id is in both. */
static bool merge(const Bytes *first, const Bytes *second, Bytes *merged)
{
    merged->size = 0;
    if (!bytes_reserve(merged, first->size + second->size))
        return false;
    const CodecTrack *a = tracks_of(first), *b = tracks_of(second);
    size_t a_count = tracks_count(first), b_count = tracks_count(second);
    CodecTrack *out = tracks_of(merged);
    for (size_t i = 0, j = 0, n = 0; n < a_count + b_count; n++) {
        out[n] = j == b_count || (i < a_count && a[i].id < b[j].id) ? a[i++] : b[j++];
        if (n > 0 && out[n].id == out[n - 1].id)
            return false;
    }
    merged->size = first->size + second->size;
    return true;
}

static bool get_tracks(Decoder *decoder, VarintReader *in, bool keyframe, bool headings)
{
    size_t known = keyframe ? 0 : tracks_count(&decoder->tracks);
    if (!get_staying(in, tracks_of(&decoder->tracks), known, &decoder->staying) ||
        !get_entering(in, headings, &decoder->entering))
        return false;
    for (size_t i = 0; i < tracks_count(&decoder->staying); i++)
        get_move(in, headings, &tracks_of(&decoder->staying)[i]);
    return read_exactly(in) && merge(&decoder->staying, &decoder->entering, &decoder->next_tracks);
}

/* The ids that are in `tracks` and not in `others`. */
static size_t list_missing(const Bytes *tracks, const Bytes *others, uint32_t *ids)
{
    const CodecTrack *other = tracks_of(others);
    size_t count = 0, other_count = tracks_count(others);
    for (size_t i = 0, j = 0; i < tracks_count(tracks); i++) {
        uint32_t id = tracks_of(tracks)[i].id;
        while (j < other_count && other[j].id < id)
            j++;
        if (j == other_count || other[j].id != id)
            ids[count++] = id;
    }
    return count;
}

static float metres(uint32_t coordinate, double precision)
{
    return precision == 0 ? float_from_bits(coordinate) : (float)((int32_t)coordinate * precision);
}

static CodecAgent agent_of(const CodecTrack *track, CodecFormat format)
{
    CodecAgent agent = {
        .id = track->id,
        .x = metres(track->at[0], format.precision),
        .y = metres(track->at[1], format.precision),
        .radius = track->radius,
    };
    if (format.headings) {
        float angle = (float)(track->heading / HEADING_STEPS_PER_RADIAN);
        agent.heading_x = cosf(angle);
        agent.heading_y = sinf(angle);
    }
    return agent;
}

static bool fill_frame(Decoder *decoder, CodecFormat format, DecodedFrame *frame)
{
    const Bytes *before = &decoder->tracks, *now = &decoder->next_tracks;
    size_t count = tracks_count(now);
    if (!bytes_reserve(&decoder->agents, count * sizeof(CodecAgent)) ||
        !bytes_reserve(&decoder->entered, count * sizeof(uint32_t)) ||
        !bytes_reserve(&decoder->left, tracks_count(before) * sizeof(uint32_t)))
        return false;

    CodecAgent *agents = (CodecAgent *)decoder->agents.data;
    uint32_t *entered = (uint32_t *)decoder->entered.data, *left = (uint32_t *)decoder->left.data;
    for (size_t i = 0; i < count; i++)
        agents[i] = agent_of(&tracks_of(now)[i], format);
    *frame = (DecodedFrame){
        .agents = agents,
        .count = count,
        .entered = entered,
        .entered_count = list_missing(now, before, entered),
        .left = left,
        .left_count = list_missing(before, now, left),
    };
    return true;
}

bool decoder_decode(Decoder *decoder, const uint8_t *data, size_t size, DecodedFrame *frame)
{
    VarintReader in = varint_reader(data, size);
    CodecFormat format = decoder->format;
    uint8_t flags = get_byte(&in);
    bool keyframe = flags & FLAG_KEYFRAME;
    bool readable = keyframe ? get_format(&in, flags, &format) : flags == 0 && decoder->started;
    if (!readable || !get_tracks(decoder, &in, keyframe, format.headings) ||
        !fill_frame(decoder, format, frame))
        return false;

    frame->keyframe = keyframe;
    bytes_swap(&decoder->tracks, &decoder->next_tracks);
    decoder->format = format;
    decoder->started = true;
    return true;
}
