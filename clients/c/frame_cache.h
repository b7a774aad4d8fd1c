/* The agents of a view or a stored run, kept up to date from its frames. */
#pragma once

#include "client/wire.h"
#include "proto/codec.h"

/* Empty when zeroed. */
typedef struct FrameCache {
    ThrongFrame frame;
    ThrongFrame frame_before; /* only its ids and positions stay valid, for blending */
    Decoder *decoder;
    Bytes arrays, arrays_before; /* what the two frames point to */
} FrameCache;

bool frame_cache_apply(FrameCache *cache, const Throng__V1__Frame *frame, ThrongError *error);
void frame_cache_free(FrameCache *cache);
