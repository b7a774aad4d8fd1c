/* The stored form of trajectories. It is a promise: docs/archive.md gives it byte by byte.
 *
 * A track is one agent's positions over consecutive frames. Each is predicted by repeating the
 * move before it, and only the residual is kept. A chunk is some tracks that lie close together. */
#pragma once

#include "storage/archive.h"

enum {
    CHUNK_FRAME_LIMIT = 128, /* its first and last frames included */
    CHUNK_TRACK_LIMIT = 1024,
    MM_PER_METRE = 1000,
};

/* Millimetres. */
typedef struct Point {
    int32_t x, y;
} Point;

/* Far outside any world, and small enough that differences of millimetres cannot overflow. */
#define REACH_METRES 100000.0f

static inline int32_t to_millimetres(float metres)
{
    return fabsf(metres) < REACH_METRES ? (int32_t)lrint((double)metres * MM_PER_METRE) : 0;
}

static inline Point to_point(Vec2 metres)
{
    return (Point){to_millimetres(metres.x), to_millimetres(metres.y)};
}

/* Wraps around, since damaged bytes could overflow. */
static inline Point point_add(Point a, Point b)
{
    return (Point){(int32_t)((uint32_t)a.x + (uint32_t)b.x),
                   (int32_t)((uint32_t)a.y + (uint32_t)b.y)};
}

typedef struct Bounds {
    Point min, max;
} Bounds;

static inline Bounds bounds_union(Bounds a, Bounds b)
{
    return (Bounds){{a.min.x < b.min.x ? a.min.x : b.min.x, a.min.y < b.min.y ? a.min.y : b.min.y},
                    {a.max.x > b.max.x ? a.max.x : b.max.x, a.max.y > b.max.y ? a.max.y : b.max.y}};
}

typedef struct Residual {
    int16_t x, y;
} Residual;

typedef struct Pose {
    Point position;
    Point move; /* that led here from the frame before */
} Pose;

typedef struct Track {
    uint32_t agent;
    uint16_t first; /* frames after the chunk's first */
    uint16_t count; /* of frames; there is one residual fewer */
    Pose start;
} Track;

/* One row of `chunks`, with its row of `chunk_data`. */
typedef struct Chunk {
    uint64_t first_frame, last_frame;
    Bounds bounds;
    size_t track_count;
    Blob agents, data;
} Chunk;

/* The content of a chunk. The tracks' poses follow one another. */
typedef struct ChunkContent {
    ARRAY(Track) tracks;
    ARRAY(Pose) poses;
} ChunkContent;

/* zstd's state and scratch memory. Empty when zeroed. */
typedef struct ChunkCodec {
    struct ZSTD_CCtx_s *compressor;
    struct ZSTD_DCtx_s *decompressor;
    ARRAY(uint8_t) plain, packed;
} ChunkCodec;

void chunk_codec_free(ChunkCodec *codec);

/* Sets the chunk's blobs, in the arena, from track_count tracks in order of agent. Their residuals
 * follow one another. */
bool chunk_encode(ChunkCodec *codec, Chunk *chunk, const Track *tracks, const Residual *residuals,
                  Arena *arena, Error *error);

/* Safe on any bytes. */
bool chunk_decode(ChunkCodec *codec, const Chunk *chunk, ChunkContent *content, Error *error);

/* Whether it may hold an agent with an id in a range. Needs only `agents`. */
bool chunk_has_agent(const Chunk *chunk, int64_t first, int64_t last);
