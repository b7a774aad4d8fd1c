/* The frame codec: the agents of a view as a keyframe, then as predicted deltas.
 *
 * Both ends predict from the same rounded positions, so errors never add up. The byte layout is a
 * promise, and is given in docs/protocol.md. */
#pragma once

#include "proto/bytes.h"

#define CODEC_PRECISION_DEFAULT 0.01 /* m */
#define CODEC_PRECISION_MIN     0.0001
#define CODEC_PRECISION_MAX     100.0

typedef struct CodecFormat {
    double precision; /* m; 0 for the exact floats */
    bool headings;
} CodecFormat;

typedef struct CodecAgent {
    uint32_t id;
    float x, y;
    float radius;               /* sent once, when the agent enters */
    float heading_x, heading_y; /* unit; zero without headings */
} CodecAgent;

typedef struct Encoder Encoder;

Encoder *encoder_create(CodecFormat format);
void encoder_destroy(Encoder *encoder);

/* Makes the next frame a keyframe, as a new encoder's is. */
void encoder_restart(Encoder *encoder);

/* Appends a frame. The agents come in rising order of id. */
bool encoder_encode(Encoder *encoder, const CodecAgent *agents, size_t count, Bytes *out);

/* Each list is in rising order of id, and valid until the next frame is decoded. `entered` and
 * `left` are the change from the previous frame, even in a keyframe. */
typedef struct DecodedFrame {
    bool keyframe;
    const CodecAgent *agents;
    const uint32_t *entered, *left;
    size_t count, entered_count, left_count;
} DecodedFrame;

typedef struct Decoder Decoder;

Decoder *decoder_create(void);
void decoder_destroy(Decoder *decoder);

/* Safe on any bytes. False if they are malformed, or a delta with no keyframe before it; the
 * decoder is then unchanged. */
bool decoder_decode(Decoder *decoder, const uint8_t *data, size_t size, DecodedFrame *frame);
