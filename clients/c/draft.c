#include "client/draft.h"

#include <stdlib.h>

#include "client/error.h"

typedef struct DraftBlock {
    struct DraftBlock *older;
    max_align_t content[];
} DraftBlock;

static void *allocate(Draft *draft, size_t count, size_t size)
{
    DraftBlock *block = count < SIZE_MAX / 2 / size ? malloc(sizeof *block + count * size) : NULL;
    if (!block) {
        client_out_of_memory(draft->error);
        return NULL;
    }
    block->older = draft->newest;
    draft->newest = block;
    return block->content;
}

void *draft_copy(Draft *draft, const void *part, size_t size)
{
    void *copy = allocate(draft, 1, size);
    return copy ? memcpy(copy, part, size) : NULL;
}

void *draft_list(Draft *draft, const ProtobufCMessageDescriptor *type, size_t count)
{
    void **list = allocate(draft, count, sizeof *list + type->sizeof_message);
    for (size_t i = 0; list && i < count; i++) {
        list[i] = (char *)(list + count) + i * type->sizeof_message;
        protobuf_c_message_init(type, list[i]);
    }
    return list;
}

void draft_release(Draft *draft)
{
    while (draft->newest) {
        DraftBlock *block = draft->newest;
        draft->newest = block->older;
        free(block);
    }
}
