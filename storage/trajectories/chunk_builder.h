/* Gathers a run's latest frames into tracks, and encodes them as chunks that all span those frames.
 *
 * A frame holds every agent and a track holds every frame, so this is a transposition. Only
 * residuals are kept meanwhile: a row for each frame, a column for each track. */
#pragma once

#include "storage/trajectories/legs.h"

/* Encoded trajectories that wait to be written. */
typedef struct EncodedChunks {
    ARRAY(Chunk) list;
    Bundles bundles;
    Arena blobs;
} EncodedChunks;

/* Empty when zeroed, but for frame_seconds. */
typedef struct ChunkBuilder {
    double frame_seconds;
    uint64_t first_frame, last_frame; /* while it has tracks */
    ARRAY(struct OpenTrack) tracks;
    ARRAY(uint32_t) track_of_agent; /* may be stale: check the track's agent */
    ARRAY(Residual) residuals;
    size_t row_start[CHUNK_FRAME_LIMIT];
    ChunkCodec codec;
} ChunkBuilder;

/* The frame must be later than the last. A full builder is flushed first. */
bool chunk_builder_add(ChunkBuilder *builder, const RunFrame *frame, EncodedChunks *encoded,
                       Error *error);

/* Encodes all tracks, and leaves the builder empty. */
bool chunk_builder_flush(ChunkBuilder *builder, EncodedChunks *encoded, Error *error);
void chunk_builder_free(ChunkBuilder *builder);
