/* The stored form of trajectories. It is a promise: docs/archive.md gives it byte by byte.
 *
 * A track is one agent's positions over consecutive frames. Each position is predicted by repeating
 * the move before it, and only the residual is kept. A chunk is some tracks that lie close
 * together. */
#pragma once

#include "base/varint.h"
#include "storage/schema/records.h"

enum {
    CHUNK_FRAME_LIMIT = 128, /* its first and last frames included */
    CHUNK_TRACK_LIMIT = 1024,
    MM_PER_METRE = 1000,
};

typedef struct PointMm {
    int32_t x, y;
} PointMm;

/* Far outside any world, and small enough that differences of millimetres cannot overflow. */
#define MAX_METRES 100000.0f

static inline int32_t to_millimetres(float metres)
{
    return fabsf(metres) < MAX_METRES ? (int32_t)lrint((double)metres * MM_PER_METRE) : 0;
}

static inline PointMm to_point(Vec2 metres)
{
    return (PointMm){to_millimetres(metres.x), to_millimetres(metres.y)};
}

/* Wraps around, since damaged bytes could overflow. */
static inline PointMm point_add(PointMm a, PointMm b)
{
    return (PointMm){(int32_t)((uint32_t)a.x + (uint32_t)b.x),
                     (int32_t)((uint32_t)a.y + (uint32_t)b.y)};
}

static inline uint8_t *put_point(uint8_t *out, PointMm point)
{
    return put_varint(put_varint(out, zigzag(point.x)), zigzag(point.y));
}

static inline PointMm get_point(VarintReader *reader)
{
    int32_t x = (int32_t)unzigzag(get_varint(reader));
    return (PointMm){x, (int32_t)unzigzag(get_varint(reader))};
}

typedef struct BoundsMm {
    PointMm min, max;
} BoundsMm;

static inline BoundsMm bounds_union(BoundsMm a, BoundsMm b)
{
    return (BoundsMm){
        {a.min.x < b.min.x ? a.min.x : b.min.x, a.min.y < b.min.y ? a.min.y : b.min.y},
        {a.max.x > b.max.x ? a.max.x : b.max.x, a.max.y > b.max.y ? a.max.y : b.max.y}};
}

typedef struct Residual {
    int16_t x, y;
} Residual;

typedef struct TrackPose {
    PointMm position;
    PointMm move; /* from the frame before */
} TrackPose;

typedef struct ChunkTrack {
    uint32_t agent;
    uint16_t first; /* frames after the chunk's first */
    uint16_t count; /* of frames; each but the first has a residual */
    TrackPose start;
} ChunkTrack;

/* One row of `chunks`, with its row of `chunk_data`. */
typedef struct Chunk {
    uint64_t first_frame, last_frame;
    BoundsMm bounds;
    size_t track_count;
    Blob agents, data;
} Chunk;

/* A decoded chunk. `poses` has the first track's poses, then the second's, and so on. */
typedef struct ChunkContent {
    ARRAY(ChunkTrack) tracks;
    ARRAY(TrackPose) poses;
} ChunkContent;

/* zstd's state and scratch memory. Empty when zeroed. */
typedef struct ChunkCodec {
    struct ZSTD_CCtx_s *compressor;
    struct ZSTD_DCtx_s *decompressor;
    ARRAY(uint8_t) plain, packed;
} ChunkCodec;

void chunk_codec_free(ChunkCodec *codec);

/* Sets the chunk's blobs, in the arena, from `track_count` tracks in order of agent. `residuals`
 * has the first track's, then the second's, and so on. */
bool chunk_encode(ChunkCodec *codec, Chunk *chunk, const ChunkTrack *tracks,
                  const Residual *residuals, Arena *arena, Error *error);

/* Safe on any bytes. */
bool chunk_decode(ChunkCodec *codec, const Chunk *chunk, ChunkContent *content, Error *error);

/* Whether the chunk may hold an agent with an id from `first` to `last`. Reads only `agents`. */
bool chunk_has_agent(const Chunk *chunk, int64_t first, int64_t last);
