/* The parts of a request under construction, released together. */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "throng.h"

/* Start from {.error = where failures go}. */
typedef struct Draft {
    struct DraftBlock *newest;
    ThrongError *error;
} Draft;

/* Each returns null when memory runs out. */
void *draft_copy(Draft *draft, const void *part, size_t size);

/* A repeated field: pointers to that many initialised messages. */
void *draft_list(Draft *draft, const ProtobufCMessageDescriptor *type, size_t count);

void draft_release(Draft *draft);
