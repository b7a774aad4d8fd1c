/* Turns tracks into bytes and back. */
#include "storage/trajectories/chunk.h"

#include <zstd.h>

enum {
    TRACK_BYTES = 6 * VARINT_BYTES,
    RESIDUAL_BYTES = 1 + 2 * VARINT_BYTES,
    PLAIN_BYTE_LIMIT = CHUNK_TRACK_LIMIT * (TRACK_BYTES + CHUNK_FRAME_LIMIT * RESIDUAL_BYTES),

    /* Nearly every residual fits one byte, x and y together, so that zstd's entropy coder sees the
     * pair. A larger residual follows an escape byte. */
    NIBBLE_LIMIT = 15,
    ESCAPE = 0xFF,

    /* Residuals are noise, in which short matches cost more time and bits than they save. */
    ZSTD_LEVEL = 1,
    ZSTD_SHORTEST_MATCH = 7,
};

static uint8_t *put_track(uint8_t *out, const ChunkTrack *track)
{
    out = put_varint(put_varint(out, track->first), track->count);
    return put_point(put_point(out, track->start.position), track->start.move);
}

static uint8_t *put_residual(uint8_t *out, Residual residual)
{
    uint32_t x = zigzag(residual.x), y = zigzag(residual.y);
    if (x < NIBBLE_LIMIT && y < NIBBLE_LIMIT) {
        *out = (uint8_t)(x << 4 | y);
        return out + 1;
    }
    *out = ESCAPE;
    return put_varint(put_varint(out + 1, x), y);
}

static Blob encode_agents(const ChunkTrack *tracks, size_t count, Arena *arena)
{
    uint8_t *start = ARENA_NEW(arena, uint8_t, count * VARINT_BYTES), *out = start;
    for (size_t i = 0; i < count; i++)
        out = put_varint(out, tracks[i].agent - (i ? tracks[i - 1].agent : 0));
    return (Blob){start, (size_t)(out - start)};
}

static bool compress_plain(ChunkCodec *codec, Arena *arena, Blob *data, Error *error)
{
    if (!codec->compressor) {
        codec->compressor = ZSTD_createCCtx();
        if (!codec->compressor)
            return error_set(error, ERROR_IO, "no memory for zstd");
        ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_compressionLevel, ZSTD_LEVEL);
        ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_minMatch, ZSTD_SHORTEST_MATCH);
        ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_checksumFlag, 1);
    }
    ARRAY_RESERVE(&codec->packed, ZSTD_compressBound(codec->plain.count));
    size_t size = ZSTD_compress2(codec->compressor, codec->packed.items, codec->packed.capacity,
                                 codec->plain.items, codec->plain.count);
    if (ZSTD_isError(size))
        return error_set(error, ERROR_IO, "zstd: %s", ZSTD_getErrorName(size));
    *data = (Blob){copy_to_arena(arena, codec->packed.items, size), size};
    return true;
}

bool chunk_encode(ChunkCodec *codec, Chunk *chunk, const ChunkTrack *tracks,
                  const Residual *residuals, Arena *arena, Error *error)
{
    size_t residual_count = 0;
    for (size_t i = 0; i < chunk->track_count; i++)
        residual_count += tracks[i].count - 1u;
    ARRAY_RESERVE(&codec->plain,
                  chunk->track_count * TRACK_BYTES + residual_count * RESIDUAL_BYTES);

    uint8_t *out = codec->plain.items;
    for (size_t i = 0; i < chunk->track_count; i++)
        out = put_track(out, &tracks[i]);
    for (size_t i = 0; i < residual_count; i++)
        out = put_residual(out, residuals[i]);
    codec->plain.count = (size_t)(out - codec->plain.items);

    chunk->agents = encode_agents(tracks, chunk->track_count, arena);
    return compress_plain(codec, arena, &chunk->data, error);
}

static PointMm get_residual(VarintReader *reader)
{
    uint8_t byte = get_byte(reader);
    return byte == ESCAPE ? get_point(reader)
                          : (PointMm){(int32_t)unzigzag(byte >> 4), (int32_t)unzigzag(byte & 0xF)};
}

static bool decompress(ChunkCodec *codec, Blob data)
{
    if (!codec->decompressor)
        codec->decompressor = ZSTD_createDCtx();
    /* The values that mean "unknown" and "error" are past the limit too. */
    unsigned long long size = ZSTD_getFrameContentSize(data.data, data.size);
    if (!codec->decompressor || size > PLAIN_BYTE_LIMIT)
        return false;
    ARRAY_RESERVE(&codec->plain, size);
    codec->plain.count = size;
    return ZSTD_decompressDCtx(codec->decompressor, codec->plain.items, size, data.data,
                               data.size) == size;
}

static bool get_tracks(VarintReader *reader, const Chunk *chunk, ChunkContent *content)
{
    uint64_t span = chunk->last_frame - chunk->first_frame;
    if (span >= CHUNK_FRAME_LIMIT || chunk->track_count > CHUNK_TRACK_LIMIT)
        return false;

    VarintReader agents = varint_reader(chunk->agents.data, chunk->agents.size);
    uint32_t agent = 0;
    for (size_t i = 0; i < chunk->track_count; i++) {
        agent += get_varint(&agents);
        uint64_t first = get_varint(reader);
        uint64_t count = get_varint(reader);
        if (count == 0 || first + count - 1 > span)
            return false;
        PointMm position = get_point(reader);
        TrackPose start = {position, get_point(reader)};
        ARRAY_PUSH(&content->tracks, (ChunkTrack){agent, (uint16_t)first, (uint16_t)count, start});
    }
    return read_exactly(&agents);
}

static void get_poses(VarintReader *reader, const ChunkTrack *track, TrackPose *poses)
{
    TrackPose pose = poses[0] = track->start;
    for (int i = 1; i < track->count; i++) {
        pose.move = point_add(pose.move, get_residual(reader));
        pose.position = point_add(pose.position, pose.move);
        poses[i] = pose;
    }
}

static bool get_content(Blob plain, const Chunk *chunk, ChunkContent *content)
{
    VarintReader reader = varint_reader(plain.data, plain.size);
    if (!get_tracks(&reader, chunk, content))
        return false;
    ARRAY_RESERVE(&content->poses, content->tracks.count * CHUNK_FRAME_LIMIT);
    for (size_t i = 0; i < content->tracks.count; i++) {
        get_poses(&reader, &content->tracks.items[i], content->poses.items + content->poses.count);
        content->poses.count += content->tracks.items[i].count;
    }
    return read_exactly(&reader);
}

bool chunk_decode(ChunkCodec *codec, const Chunk *chunk, ChunkContent *content, Error *error)
{
    content->tracks.count = content->poses.count = 0;
    if (decompress(codec, chunk->data) &&
        get_content((Blob){codec->plain.items, codec->plain.count}, chunk, content))
        return true;
    content->tracks.count = 0;
    return error_set(error, ERROR_IO, "the trajectories from frame %llu are damaged",
                     (unsigned long long)chunk->first_frame);
}

bool chunk_has_agent(const Chunk *chunk, int64_t first, int64_t last)
{
    VarintReader agents = varint_reader(chunk->agents.data, chunk->agents.size);
    for (uint32_t agent = 0; agents.next < agents.end;) {
        agent += get_varint(&agents);
        if (agent >= first)
            return agent <= last;
    }
    return false;
}

void chunk_codec_free(ChunkCodec *codec)
{
    ZSTD_freeCCtx(codec->compressor);
    ZSTD_freeDCtx(codec->decompressor);
    ARRAY_FREE(&codec->plain);
    ARRAY_FREE(&codec->packed);
}
