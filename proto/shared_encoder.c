/* Writes the frame codec for many views of one world. */
#include "proto/shared_encoder.h"

#include <stdlib.h>

#include "proto/writing.h"

enum {
    MOVE_BYTES = 1 + 2 * VARINT_BYTES + 3,
};

typedef struct Entry {
    uint32_t stamp; /* one more than the frame of the rest, wrapped; 0 for none */
    uint8_t size;
    uint8_t move[MOVE_BYTES]; /* for a decoder that knows the move before it */
    uint16_t last_heading;
    Track track;
} Entry;

struct SharedEncoder {
    CodecFormat format;
    Bytes entries; /* by id */
    Sections sections;
};

/* A cut knows each agent as twice its id, plus this if it knows its last move too. */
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

void view_stream_free(ViewStream *cut)
{
    bytes_free(&cut->known);
    bytes_free(&cut->next_known);
    cut->started = false;
}

static bool reach_id(SharedEncoder *shared, uint32_t id)
{
    Bytes *entries = &shared->entries;
    size_t size = ((size_t)id + 1) * sizeof(Entry);
    if (size <= entries->size)
        return true;
    if (!bytes_reserve(entries, size - entries->size))
        return false;
    memset(entries->data + entries->size, 0, size - entries->size);
    entries->size = size;
    return true;
}

/* If the agent was in no view a frame ago, the move is nonsense, but then no decoder needs it. */
static void advance(Entry *entry, const CodecAgent *agent, CodecFormat format, uint32_t stamp)
{
    Track now = sample(agent, format);
    entry->size =
        (uint8_t)(put_move(entry->move, &entry->track, &now, format.headings) - entry->move);
    entry->last_heading = entry->track.heading;
    entry->track = now;
    entry->stamp = stamp;
}

/* For a decoder that saw the agent enter a frame ago, and so takes it to have stood. */
static uint8_t *put_first_move(uint8_t *out, const Entry *entry, bool headings)
{
    Track now = entry->track;
    Track before = {
        .at = {now.at[0] - now.move[0], now.at[1] - now.move[1]},
        .heading = entry->last_heading,
    };
    return put_move(out, &before, &now, headings);
}

static void write_agents(SharedEncoder *shared, ViewStream *cut, const ViewFrame *shot,
                         Draft *draft)
{
    Entry *entries = (Entry *)shared->entries.data;
    const uint32_t *known = (const uint32_t *)cut->known.data;
    uint32_t *next = (uint32_t *)cut->next_known.data, stamp = (uint32_t)shot->frame + 1;
    size_t known_count = cut->known.size / sizeof *known, old = 0;
    bool headings = shared->format.headings;

    /* Misses overlap in a loop without branches. */
    for (size_t i = 0; i < shot->count; i++) {
        next[i] = shot->agents[shot->places[i]].id;
        __builtin_prefetch(&entries[next[i]]);
    }
    for (size_t i = 0; i < shot->count; i++) {
        uint32_t id = next[i];
        Entry *entry = &entries[id];
        if (entry->stamp != stamp)
            advance(entry, &shot->agents[shot->places[i]], shared->format, stamp);
        while (old < known_count && known[old] / 2 < id)
            put_id(&draft->left, known[old++] / 2);

        bool stays = old < known_count && known[old] / 2 == id;
        if (!stays) {
            put_entry(&draft->entered, &entry->track, headings);
        } else if (known[old++] & HAS_MOVED) {
            memcpy(draft->moves, entry->move, MOVE_BYTES);
            draft->moves += entry->size;
        } else {
            draft->moves = put_first_move(draft->moves, entry, headings);
        }
        next[i] = 2 * id + (stays ? HAS_MOVED : 0);
    }
    while (old < known_count)
        put_id(&draft->left, known[old++] / 2);
}

bool shared_encoder_write(SharedEncoder *shared, ViewStream *cut, const ViewFrame *shot, Bytes *out)
{
    bool keyframe = !cut->started || shot->frame != cut->frame + 1;
    if (keyframe)
        cut->known.size = 0;
    cut->next_known.size = 0;
    Draft draft;
    if ((shot->count > 0 && !reach_id(shared, shot->agents[shot->places[shot->count - 1]].id)) ||
        !bytes_reserve(&cut->next_known, shot->count * sizeof(uint32_t)) ||
        !draft_begin(&draft, &shared->sections, cut->known.size / sizeof(uint32_t), shot->count,
                     out))
        return false;
    write_agents(shared, cut, shot, &draft);
    draft_finish(&draft, &shared->sections, keyframe ? &shared->format : NULL, out);

    cut->next_known.size = shot->count * sizeof(uint32_t);
    tracks_swap(&cut->known, &cut->next_known);
    cut->frame = shot->frame;
    cut->started = true;
    return true;
}
