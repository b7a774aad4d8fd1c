#include "proto/shared_encoder.h"

#include <stdlib.h>

#include "proto/frame_writer.h"

enum {
    MOVE_BYTES = 1 + 2 * VARINT_BYTES + 3,
};

typedef struct SharedTrack {
    uint32_t stamp;           /* the encoded frame + 1, wrapped; 0 for none */
    uint8_t size;             /* of `move` */
    uint8_t move[MOVE_BYTES]; /* for a decoder that knows the move before it */
    uint16_t last_heading;
    CodecTrack track;
} SharedTrack;

struct SharedEncoder {
    CodecFormat format;
    Bytes entries; /* by id */
    FrameSections sections;
};

/* ViewStream.known holds twice each agent's id, plus this if the decoder knows its last move. */
#define HAS_MOVED 1u

SharedEncoder *shared_encoder_create(CodecFormat format)
{
    SharedEncoder *shared = calloc(1, sizeof *shared);
    if (shared)
        shared->format = format;
    return shared;
}

void shared_encoder_destroy(SharedEncoder *shared)
{
    if (!shared)
        return;
    bytes_free(&shared->entries);
    sections_free(&shared->sections);
    free(shared);
}

void view_stream_free(ViewStream *stream)
{
    bytes_free(&stream->known);
    bytes_free(&stream->next_known);
    stream->started = false;
}

static bool grow_to_id(SharedEncoder *shared, uint32_t id)
{
    Bytes *entries = &shared->entries;
    size_t size = ((size_t)id + 1) * sizeof(SharedTrack);
    if (size <= entries->size)
        return true;
    if (!bytes_reserve(entries, size - entries->size))
        return false;
    memset(entries->data + entries->size, 0, size - entries->size);
    entries->size = size;
    return true;
}

/* Encodes the agent's move. If the agent was in no view a frame ago the move is nonsense, but then
 * no decoder needs it. */
static void encode_move(SharedTrack *entry, const CodecAgent *agent, CodecFormat format,
                        uint32_t stamp)
{
    CodecTrack now = track_of(agent, format);
    entry->size =
        (uint8_t)(put_move(entry->move, &entry->track, &now, format.headings) - entry->move);
    entry->last_heading = entry->track.heading;
    entry->track = now;
    entry->stamp = stamp;
}

/* For a decoder that saw the agent enter a frame ago, and so predicts no move. */
static uint8_t *put_first_move(uint8_t *out, const SharedTrack *entry, bool headings)
{
    CodecTrack now = entry->track;
    CodecTrack before = {
        .at = {now.at[0] - now.move[0], now.at[1] - now.move[1]},
        .heading = entry->last_heading,
    };
    return put_move(out, &before, &now, headings);
}

static void write_agents(SharedEncoder *shared, ViewStream *stream, const ViewFrame *view,
                         FrameWriter *writer)
{
    SharedTrack *entries = (SharedTrack *)shared->entries.data;
    const uint32_t *known = (const uint32_t *)stream->known.data;
    uint32_t *next = (uint32_t *)stream->next_known.data, stamp = (uint32_t)view->frame + 1;
    size_t known_count = stream->known.size / sizeof *known, old = 0;
    bool headings = shared->format.headings;

    /* A loop without branches lets the cache misses overlap. */
    for (size_t i = 0; i < view->count; i++) {
        next[i] = view->agents[view->indices[i]].id;
        __builtin_prefetch(&entries[next[i]]);
    }
    for (size_t i = 0; i < view->count; i++) {
        uint32_t id = next[i];
        SharedTrack *entry = &entries[id];
        if (entry->stamp != stamp)
            encode_move(entry, &view->agents[view->indices[i]], shared->format, stamp);
        while (old < known_count && known[old] / 2 < id)
            put_id(&writer->left, known[old++] / 2);

        bool stays = old < known_count && known[old] / 2 == id;
        if (!stays) {
            put_entry(&writer->entered, &entry->track, headings);
        } else if (known[old++] & HAS_MOVED) {
            memcpy(writer->moves, entry->move, MOVE_BYTES);
            writer->moves += entry->size;
        } else {
            writer->moves = put_first_move(writer->moves, entry, headings);
        }
        next[i] = 2 * id + (stays ? HAS_MOVED : 0);
    }
    while (old < known_count)
        put_id(&writer->left, known[old++] / 2);
}

bool shared_encoder_write(SharedEncoder *shared, ViewStream *stream, const ViewFrame *view,
                          Bytes *out)
{
    bool keyframe = !stream->started || view->frame != stream->frame + 1;
    if (keyframe)
        stream->known.size = 0;
    stream->next_known.size = 0;
    FrameWriter writer;
    if ((view->count > 0 && !grow_to_id(shared, view->agents[view->indices[view->count - 1]].id)) ||
        !bytes_reserve(&stream->next_known, view->count * sizeof(uint32_t)) ||
        !frame_writer_begin(&writer, &shared->sections, stream->known.size / sizeof(uint32_t),
                            view->count, out))
        return false;
    write_agents(shared, stream, view, &writer);
    frame_writer_finish(&writer, &shared->sections, keyframe ? &shared->format : NULL, out);

    stream->next_known.size = view->count * sizeof(uint32_t);
    bytes_swap(&stream->known, &stream->next_known);
    stream->frame = view->frame;
    stream->started = true;
    return true;
}
