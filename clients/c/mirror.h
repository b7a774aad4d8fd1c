/* The agents of a view or a stored run, kept up to date from its frames. */
#pragma once

#include "client/wire.h"
#include "proto/codec.h"

/* Empty when zeroed. */
typedef struct Mirror {
    ThrongFrame frame;
    ThrongFrame frame_before; /* only its ids and positions stay valid, for blending */
    Decoder *decoder;
    Bytes arrays, arrays_before; /* what the two frames point to */
} Mirror;

bool mirror_apply(Mirror *mirror, const Throng__V1__Frame *frame, ThrongError *error);
void mirror_free(Mirror *mirror);
