/* Encodes a subscription's agents in the frame codec. Views that get every frame in the same format
 * share an encoder, so what several of them see is encoded once. */
#pragma once

#include "daemon/streaming/interest_grid.h"
#include "proto/shared_encoder.h"

/* A shared encoder's memory grows with the world, so any further formats go without. */
#define SHARED_ENCODERS 4

typedef struct SharedEncoderSlot {
    SharedEncoder *encoder;
    CodecFormat format;
    size_t users;
} SharedEncoderSlot;

/* A world's. Empty when zeroed, and when all its frame encoders are closed. */
typedef struct SharedEncoders {
    SharedEncoderSlot items[SHARED_ENCODERS];
} SharedEncoders;

typedef struct FrameEncoder {
    SharedEncoderSlot *shared;
    ViewStream stream;
    Encoder *own; /* if `shared` is null */
} FrameEncoder;

/* `slots` is null for a subscription that cannot share. */
FrameEncoder frame_encoder_open(SharedEncoders *slots, CodecFormat format);
void frame_encoder_close(FrameEncoder *encoder);

/* Makes the next frame a keyframe. */
void frame_encoder_restart(FrameEncoder *encoder);

/* Each replaces the content of `out`. Only an encoder that shares nothing takes a whole list. */
void frame_encoder_write_view(FrameEncoder *encoder, InterestGrid *grid, const InterestSet *set,
                              uint64_t frame, Bytes *out);
void frame_encoder_write(FrameEncoder *encoder, const CodecAgents *agents, Bytes *out);
