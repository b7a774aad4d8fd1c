/* An arena that reports running out of memory, since a library must not abort its host. */
#include "client/request_arena.h"

#include <stdlib.h>

#include "client/error.h"

typedef struct RequestBlock {
    struct RequestBlock *older;
    max_align_t content[];
} RequestBlock;

static void *allocate(RequestArena *arena, size_t count, size_t size)
{
    RequestBlock *block = count < SIZE_MAX / 2 / size ? malloc(sizeof *block + count * size) : NULL;
    if (!block) {
        client_out_of_memory(arena->error);
        return NULL;
    }
    block->older = arena->newest;
    arena->newest = block;
    return block->content;
}

void *request_copy(RequestArena *arena, const void *part, size_t size)
{
    void *copy = allocate(arena, 1, size);
    return copy ? memcpy(copy, part, size) : NULL;
}

void *request_list(RequestArena *arena, const ProtobufCMessageDescriptor *type, BuildItem *build,
                   const void *given, size_t count)
{
    void **list = allocate(arena, count, sizeof *list + type->sizeof_message);
    for (size_t i = 0; list && i < count; i++) {
        list[i] = (char *)(list + count) + i * type->sizeof_message;
        protobuf_c_message_init(type, list[i]);
        if (!build(arena, given, i, list[i]))
            return NULL;
    }
    return list;
}

void request_release(RequestArena *arena)
{
    while (arena->newest) {
        RequestBlock *block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
}
