/* Gathers a run's latest frames into tracks, and seals them as chunks that all span those frames.
 *
 * Frames arrive with every agent and chunks hold every frame, so this is a transposition. Only
 * residuals are kept meanwhile: a row for each frame, a column for each track. */
#pragma once

#include "storage/legs.h"

typedef struct Chunks {
    ARRAY(Chunk) list;
    Bundles bundles;
    Arena blobs;
} Chunks;

/* Empty when zeroed, but for frame_seconds. */
typedef struct Segment {
    double frame_seconds;
    uint64_t first_frame, last_frame; /* while it has tracks */
    ARRAY(struct OpenTrack) tracks;
    ARRAY(uint32_t) track_of_agent; /* may be stale: it holds only if the track agrees */
    ARRAY(Residual) residuals;
    size_t row_start[CHUNK_FRAME_LIMIT];
    ChunkCodec codec;
} Segment;

/* The frame must be later than the last. A full segment is sealed first. */
bool segment_add(Segment *segment, const RunFrame *frame, Chunks *sealed, Error *error);

/* Leaves the segment empty. */
bool segment_seal(Segment *segment, Chunks *sealed, Error *error);
void segment_free(Segment *segment);
