/* The frame codec for many views of one world: an agent's move is encoded once a frame, and copied
 * to each view that it is in. The bytes are those that an Encoder for each view would write. */
#pragma once

#include "proto/codec.h"

/* Every agent's last move in one format. Takes about 50 bytes for each id up to the highest. */
typedef struct SharedEncoder SharedEncoder;

/* What one view's decoder knows. Empty when zeroed. */
typedef struct ViewStream {
    bool started;
    uint64_t frame;
    Bytes known, next_known;
} ViewStream;

/* Some of a frame's agents, by rising id. Ids are below 2^31. */
typedef struct ViewFrame {
    uint64_t frame; /* never falls */
    const CodecAgent *agents;
    const uint32_t *indices; /* into `agents` */
    size_t count;            /* of indices */
} ViewFrame;

SharedEncoder *shared_encoder_create(CodecFormat format);
void shared_encoder_destroy(SharedEncoder *shared);

/* Appends a keyframe, or a delta if the stream is `started` and had the previous frame. */
bool shared_encoder_write(SharedEncoder *shared, ViewStream *stream, const ViewFrame *view,
                          Bytes *out);

void view_stream_free(ViewStream *stream);
