/* The agents of a view or a stored run, kept up to date from its frames. */
#pragma once

#include "client/wire.h"
#include "proto/codec.h"

/* Empty when zeroed. */
typedef struct Mirror {
    ThrongFrame frame;
    Decoder *decoder;
    Bytes arrays; /* what the frame points to */
} Mirror;

bool mirror_apply(Mirror *mirror, const Throng__V1__Frame *frame, ThrongError *error);
void mirror_free(Mirror *mirror);
