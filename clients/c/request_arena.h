/* Memory for the parts of a request, all released together. */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "throng.h"

/* Start from {.error = where failures go}. */
typedef struct RequestArena {
    struct RequestBlock *newest;
    ThrongError *error;
} RequestArena;

/* Returns null when memory runs out. */
void *request_copy(RequestArena *arena, const void *part, size_t size);

/* Sets a message from item `index` of the caller's array. */
typedef bool BuildItem(RequestArena *arena, const void *given, size_t index, void *message);

/* A repeated field: pointers to `count` messages, each set by `build`. Null also if that fails. */
void *request_list(RequestArena *arena, const ProtobufCMessageDescriptor *type, BuildItem *build,
                   const void *given, size_t count);

void request_release(RequestArena *arena);
