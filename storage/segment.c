/* Gathers frames into tracks, and groups tracks into chunks by place. */
#include "storage/segment.h"

#include "storage/keys.h"

enum {
    /* More compress better; fewer make a query decode less that it does not want. */
    TRACKS_PER_CHUNK = 64,

    /* These bound memory: a large crowd gets shorter segments. */
    RESIDUAL_BUDGET = 8 << 20,
    TRACK_BUDGET = 2 << 20,

    PREFETCH_AHEAD = 12, /* agents */
};

typedef struct OpenTrack {
    Track track;
    Pose last;
    Bounds bounds;
} OpenTrack;

static Point point_sub(Point a, Point b)
{
    return (Point){a.x - b.x, a.y - b.y};
}

/* The agent's track, if it reaches up to the frame before `offset`. */
static OpenTrack *find_track(Segment *segment, uint32_t agent, size_t offset)
{
    if (agent >= segment->track_of_agent.count)
        return NULL;
    uint32_t index = segment->track_of_agent.items[agent];
    if (index >= segment->tracks.count)
        return NULL;
    OpenTrack *open = &segment->tracks.items[index];
    size_t end = (size_t)open->track.first + open->track.count;
    return open->track.agent == agent && end == offset ? open : NULL;
}

/* Refuses a jump too long for a residual. */
static bool extend_track(OpenTrack *open, Point position, Residual *residual)
{
    Point move = point_sub(position, open->last.position);
    Point change = point_sub(move, open->last.move);
    *residual = (Residual){(int16_t)change.x, (int16_t)change.y};
    if (residual->x != change.x || residual->y != change.y)
        return false;
    open->last = (Pose){position, move};
    open->bounds = bounds_union(open->bounds, (Bounds){position, position});
    open->track.count++;
    return true;
}

static bool start_track(Segment *segment, const RunFrame *frame, size_t i, Error *error)
{
    uint32_t agent = frame->id[i];
    if (agent >= ARCHIVE_AGENT_LIMIT)
        return error_set(error, ERROR_LIMIT, "agent %u: ids must be below %u", agent,
                         ARCHIVE_AGENT_LIMIT);
    while (segment->track_of_agent.count <= agent)
        ARRAY_PUSH(&segment->track_of_agent, UINT32_MAX);
    segment->track_of_agent.items[agent] = (uint32_t)segment->tracks.count;

    Pose start = {to_point(frame->position[i]),
                  to_point(vec_scale(frame->velocity[i], (float)segment->frame_seconds))};
    Track track = {agent, (uint16_t)(frame->number - segment->first_frame), 1, start};
    ARRAY_PUSH(&segment->tracks, (OpenTrack){track, start, {start.position, start.position}});
    return true;
}

static bool has_room(const Segment *segment, const RunFrame *frame)
{
    return frame->number - segment->first_frame < CHUNK_FRAME_LIMIT &&
           segment->residuals.count + segment->tracks.count <= RESIDUAL_BUDGET &&
           segment->tracks.count <= TRACK_BUDGET;
}

static Residual *add_row(Segment *segment, size_t offset)
{
    segment->row_start[offset] = segment->residuals.count;
    segment->residuals.count += segment->tracks.count;
    ARRAY_RESERVE(&segment->residuals, segment->residuals.count);
    return segment->residuals.items + segment->row_start[offset];
}

/* A world's step has pushed the tracks out of the cache, and each is two loads from its agent. */
PREFETCHER void prefetch_tracks(const Segment *segment, const RunFrame *frame, size_t i)
{
    if (i + 2 * PREFETCH_AHEAD >= frame->count)
        return;
    uint32_t later = frame->id[i + 2 * PREFETCH_AHEAD], sooner = frame->id[i + PREFETCH_AHEAD];
    const uint32_t *track_of = segment->track_of_agent.items;
    if (later < segment->track_of_agent.count)
        __builtin_prefetch(&track_of[later]);
    if (sooner < segment->track_of_agent.count && track_of[sooner] < segment->tracks.count)
        __builtin_prefetch(&segment->tracks.items[track_of[sooner]].last, 1);
}

bool segment_add(Segment *segment, const RunFrame *frame, Chunks *sealed, Error *error)
{
    if (!has_room(segment, frame) && !segment_seal(segment, sealed, error))
        return false;
    if (segment->tracks.count == 0)
        segment->first_frame = frame->number;
    segment->last_frame = frame->number;

    size_t offset = frame->number - segment->first_frame;
    Residual *row = add_row(segment, offset);
    for (size_t i = 0; i < frame->count; i++) {
        prefetch_tracks(segment, frame, i);
        OpenTrack *open = find_track(segment, frame->id[i], offset);
        bool extended = open && extend_track(open, to_point(frame->position[i]),
                                             &row[open - segment->tracks.items]);
        if (!extended && !start_track(segment, frame, i, error))
            return false;
    }
    return true;
}

static uint32_t rank_by_x(const OpenTrack *open)
{
    return (uint32_t)(open->bounds.min.x + open->bounds.max.x) ^ 0x80000000u;
}

static uint32_t rank_by_y(const OpenTrack *open)
{
    return (uint32_t)(open->bounds.min.y + open->bounds.max.y) ^ 0x80000000u;
}

static uint32_t rank_by_agent(const OpenTrack *open)
{
    return open->track.agent;
}

static size_t at_most(size_t value, size_t limit)
{
    return value < limit ? value : limit;
}

/* Sorts each stretch of `stretch` keys by itself. */
static void sort_tracks(const Segment *segment, Key *keys, size_t stretch,
                        uint32_t rank(const OpenTrack *))
{
    size_t count = segment->tracks.count;
    for (size_t i = 0; i < count; i++)
        keys[i].rank = rank(&segment->tracks.items[keys[i].index]);
    for (size_t i = 0; i < count; i += stretch)
        keys_sort(keys + i, at_most(count - i, stretch));
}

/* Sort-tile-recursive packing: cuts the crowd into columns, and each column into chunks. */
static Key *order_by_place(const Segment *segment)
{
    size_t count = segment->tracks.count;
    Key *keys = NEW(Key, count);
    for (size_t i = 0; i < count; i++)
        keys[i].index = (uint32_t)i;
    size_t chunks_per_column = (size_t)ceil(sqrt((double)count / TRACKS_PER_CHUNK));
    sort_tracks(segment, keys, count, rank_by_x);
    sort_tracks(segment, keys, chunks_per_column * TRACKS_PER_CHUNK, rank_by_y);
    sort_tracks(segment, keys, TRACKS_PER_CHUNK, rank_by_agent);
    return keys;
}

static bool seal_chunk(Segment *segment, const Key *keys, size_t count, Chunks *sealed,
                       Error *error)
{
    Chunk chunk = {.first_frame = segment->first_frame,
                   .last_frame = segment->last_frame,
                   .bounds = segment->tracks.items[keys[0].index].bounds,
                   .track_count = count};
    Track tracks[TRACKS_PER_CHUNK];
    Residual residuals[TRACKS_PER_CHUNK * CHUNK_FRAME_LIMIT], *next = residuals;
    for (size_t i = 0; i < count; i++) {
        const OpenTrack *open = &segment->tracks.items[keys[i].index];
        const Residual *column = segment->residuals.items + keys[i].index;
        tracks[i] = open->track;
        chunk.bounds = bounds_union(chunk.bounds, open->bounds);
        for (int frame = 1; frame < tracks[i].count; frame++)
            *next++ = column[segment->row_start[tracks[i].first + frame]];
    }
    if (!chunk_encode(&segment->codec, &chunk, tracks, residuals, &sealed->blobs, error))
        return false;
    ARRAY_PUSH(&sealed->list, chunk);
    return true;
}

bool segment_seal(Segment *segment, Chunks *sealed, Error *error)
{
    size_t count = segment->tracks.count;
    Key *keys = order_by_place(segment);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i += TRACKS_PER_CHUNK)
        ok = seal_chunk(segment, keys + i, at_most(count - i, TRACKS_PER_CHUNK), sealed, error);
    free(keys);
    segment->tracks.count = segment->residuals.count = 0;
    return ok;
}

void segment_free(Segment *segment)
{
    ARRAY_FREE(&segment->tracks);
    ARRAY_FREE(&segment->track_of_agent);
    ARRAY_FREE(&segment->residuals);
    chunk_codec_free(&segment->codec);
}
