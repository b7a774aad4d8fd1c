#include "storage/trajectories/chunk_builder.h"

#include "storage/trajectories/radix_sort.h"

enum {
    /* More tracks compress better; fewer make a query decode less that it does not want. */
    TRACKS_PER_CHUNK = 64,

    /* The budgets bound memory: a large crowd gets chunks of fewer frames. */
    RESIDUAL_BUDGET = 8 << 20,
    TRACK_BUDGET = 2 << 20,

    PREFETCH_AHEAD = 12, /* agents */
};

typedef struct OpenTrack {
    ChunkTrack track;
    TrackPose last;
    BoundsMm bounds;
} OpenTrack;

static PointMm point_sub(PointMm a, PointMm b)
{
    return (PointMm){a.x - b.x, a.y - b.y};
}

/* The agent's track, if it reaches up to the frame before `offset`. */
static OpenTrack *find_track(ChunkBuilder *builder, uint32_t agent, size_t offset)
{
    if (agent >= builder->track_of_agent.count)
        return NULL;
    uint32_t index = builder->track_of_agent.items[agent];
    if (index >= builder->tracks.count)
        return NULL;
    OpenTrack *open = &builder->tracks.items[index];
    size_t end = (size_t)open->track.first + open->track.count;
    return open->track.agent == agent && end == offset ? open : NULL;
}

/* Refuses a jump too long for a residual. */
static bool extend_track(OpenTrack *open, PointMm position, Residual *residual)
{
    PointMm move = point_sub(position, open->last.position);
    PointMm change = point_sub(move, open->last.move);
    *residual = (Residual){(int16_t)change.x, (int16_t)change.y};
    if (residual->x != change.x || residual->y != change.y)
        return false;
    open->last = (TrackPose){position, move};
    open->bounds = bounds_union(open->bounds, (BoundsMm){position, position});
    open->track.count++;
    return true;
}

static bool start_track(ChunkBuilder *builder, const RunFrame *frame, size_t i, Error *error)
{
    uint32_t agent = frame->id[i];
    if (agent >= ARCHIVE_AGENT_LIMIT)
        return error_set(error, ERROR_LIMIT, "agent %u: ids must be below %u", agent,
                         ARCHIVE_AGENT_LIMIT);
    while (builder->track_of_agent.count <= agent)
        ARRAY_PUSH(&builder->track_of_agent, UINT32_MAX);
    builder->track_of_agent.items[agent] = (uint32_t)builder->tracks.count;

    TrackPose start = {to_point(frame->position[i]),
                       to_point(vec_scale(frame->velocity[i], (float)builder->frame_seconds))};
    ChunkTrack track = {agent, (uint16_t)(frame->number - builder->first_frame), 1, start};
    ARRAY_PUSH(&builder->tracks, (OpenTrack){track, start, {start.position, start.position}});
    return true;
}

static bool has_room(const ChunkBuilder *builder, const RunFrame *frame)
{
    return frame->number - builder->first_frame < CHUNK_FRAME_LIMIT &&
           builder->residuals.count + builder->tracks.count <= RESIDUAL_BUDGET &&
           builder->tracks.count <= TRACK_BUDGET;
}

static Residual *add_row(ChunkBuilder *builder, size_t offset)
{
    builder->row_start[offset] = builder->residuals.count;
    builder->residuals.count += builder->tracks.count;
    ARRAY_RESERVE(&builder->residuals, builder->residuals.count);
    return builder->residuals.items + builder->row_start[offset];
}

/* A world's step has pushed the tracks out of the cache. Finding a track takes two dependent loads,
 * so the index is prefetched twice as far ahead as the track. */
PREFETCHER void prefetch_tracks(const ChunkBuilder *builder, const RunFrame *frame, size_t i)
{
    if (i + 2 * PREFETCH_AHEAD >= frame->count)
        return;
    uint32_t later = frame->id[i + 2 * PREFETCH_AHEAD], sooner = frame->id[i + PREFETCH_AHEAD];
    const uint32_t *track_of = builder->track_of_agent.items;
    if (later < builder->track_of_agent.count)
        __builtin_prefetch(&track_of[later]);
    if (sooner < builder->track_of_agent.count && track_of[sooner] < builder->tracks.count)
        __builtin_prefetch(&builder->tracks.items[track_of[sooner]].last, 1);
}

bool chunk_builder_add(ChunkBuilder *builder, const RunFrame *frame, EncodedChunks *encoded,
                       Error *error)
{
    if (!has_room(builder, frame) && !chunk_builder_flush(builder, encoded, error))
        return false;
    if (builder->tracks.count == 0)
        builder->first_frame = frame->number;
    builder->last_frame = frame->number;

    size_t offset = frame->number - builder->first_frame;
    Residual *row = add_row(builder, offset);
    for (size_t i = 0; i < frame->count; i++) {
        prefetch_tracks(builder, frame, i);
        OpenTrack *open = find_track(builder, frame->id[i], offset);
        bool extended = open && extend_track(open, to_point(frame->position[i]),
                                             &row[open - builder->tracks.items]);
        if (!extended && !start_track(builder, frame, i, error))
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

/* Sorts each group of `group` consecutive keys by itself. */
static void sort_tracks(const ChunkBuilder *builder, SortKey *keys, size_t group,
                        uint32_t rank(const OpenTrack *))
{
    size_t count = builder->tracks.count;
    for (size_t i = 0; i < count; i++)
        keys[i].rank = rank(&builder->tracks.items[keys[i].index]);
    for (size_t i = 0; i < count; i += group)
        radix_sort(keys + i, at_most(count - i, group));
}

/* Sort-tile-recursive packing: cuts the crowd into columns, and each column into chunks. */
static SortKey *order_by_position(const ChunkBuilder *builder)
{
    size_t count = builder->tracks.count;
    SortKey *keys = NEW(SortKey, count);
    for (size_t i = 0; i < count; i++)
        keys[i].index = (uint32_t)i;
    size_t chunks_per_column = (size_t)ceil(sqrt((double)count / TRACKS_PER_CHUNK));
    sort_tracks(builder, keys, count, rank_by_x);
    sort_tracks(builder, keys, chunks_per_column * TRACKS_PER_CHUNK, rank_by_y);
    sort_tracks(builder, keys, TRACKS_PER_CHUNK, rank_by_agent);
    return keys;
}

static bool encode_chunk(ChunkBuilder *builder, const SortKey *keys, size_t count,
                         EncodedChunks *encoded, Error *error)
{
    Chunk chunk = {.first_frame = builder->first_frame,
                   .last_frame = builder->last_frame,
                   .bounds = builder->tracks.items[keys[0].index].bounds,
                   .track_count = count};
    ChunkTrack tracks[TRACKS_PER_CHUNK];
    Residual residuals[TRACKS_PER_CHUNK * CHUNK_FRAME_LIMIT], *next = residuals;
    for (size_t i = 0; i < count; i++) {
        const OpenTrack *open = &builder->tracks.items[keys[i].index];
        const Residual *column = builder->residuals.items + keys[i].index;
        tracks[i] = open->track;
        chunk.bounds = bounds_union(chunk.bounds, open->bounds);
        for (int frame = 1; frame < tracks[i].count; frame++)
            *next++ = column[builder->row_start[tracks[i].first + frame]];
    }
    if (!chunk_encode(&builder->codec, &chunk, tracks, residuals, &encoded->blobs, error))
        return false;
    ARRAY_PUSH(&encoded->list, chunk);
    return true;
}

bool chunk_builder_flush(ChunkBuilder *builder, EncodedChunks *encoded, Error *error)
{
    size_t count = builder->tracks.count;
    SortKey *keys = order_by_position(builder);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i += TRACKS_PER_CHUNK)
        ok = encode_chunk(builder, keys + i, at_most(count - i, TRACKS_PER_CHUNK), encoded, error);
    free(keys);
    builder->tracks.count = builder->residuals.count = 0;
    return ok;
}

void chunk_builder_free(ChunkBuilder *builder)
{
    ARRAY_FREE(&builder->tracks);
    ARRAY_FREE(&builder->track_of_agent);
    ARRAY_FREE(&builder->residuals);
    chunk_codec_free(&builder->codec);
}
