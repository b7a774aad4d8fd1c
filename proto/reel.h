/* The frame codec for many views of one world: an agent's move is encoded once a frame, and copied
 * to each view that it is in. The bytes are those that an Encoder for each view would write. */
#pragma once

#include "proto/codec.h"

/* Every agent's last move in one format. It takes about 50 bytes for each id up to the highest. */
typedef struct Reel Reel;

/* What one view's decoder holds. Empty when zeroed. */
typedef struct Cut {
    bool started;
    uint64_t frame;
    Bytes known, next_known;
} Cut;

/* Some of a frame's agents, by rising id. Ids are below 2^31. */
typedef struct Shot {
    uint64_t frame; /* never falls */
    const CodecAgent *agents;
    const uint32_t *places;
    size_t count; /* of places */
} Shot;

Reel *reel_create(CodecFormat format);
void reel_destroy(Reel *reel);

/* Appends a frame: a keyframe, unless the cut has had the frame before and is still `started`. */
bool reel_encode(Reel *reel, Cut *cut, const Shot *shot, Bytes *out);

void cut_free(Cut *cut);
