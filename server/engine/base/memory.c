#include "base/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <string.h>

#include "base/log.h"

enum {
    ARENA_BLOCK_BYTES = 16 * 1024
};

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    size_t used, size;
    alignas(max_align_t) unsigned char bytes[];
} ArenaBlock;

static _Noreturn void run_out(size_t count, size_t size)
{
    log_write(LOG_ERROR, "out of memory for %zu items of %zu bytes", count, size);
    abort();
}

void memory_run_out(void)
{
    log_write(LOG_ERROR, "out of memory");
    abort();
}

/* Never zero, for which realloc would free the block. */
static size_t bytes_for(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX)
        run_out(count, size);
    return bytes ? bytes : 1;
}

void *memory_new(size_t count, size_t size)
{
    void *block = calloc(1, bytes_for(count, size));
    if (!block)
        run_out(count, size);
    return block;
}

void *memory_resize(void *block, size_t count, size_t size)
{
    void *resized = realloc(block, bytes_for(count, size));
    if (!resized)
        run_out(count, size);
    return resized;
}

char *memory_copy_text(const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(memory_new(size, 1), text, size);
}

void *arena_new(Arena *arena, size_t count, size_t size)
{
    size_t bytes = (bytes_for(count, size) + alignof(max_align_t) - 1) & -alignof(max_align_t);
    ArenaBlock *block = arena->newest;
    if (!block || block->size - block->used < bytes) {
        size_t room = bytes > ARENA_BLOCK_BYTES ? bytes : ARENA_BLOCK_BYTES;
        block = memory_new(1, sizeof *block + room);
        block->older = arena->newest;
        block->size = room;
        arena->newest = block;
    }
    void *start = block->bytes + block->used;
    block->used += bytes;
    return start;
}

char *arena_copy_text(Arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(arena_new(arena, size, 1), text, size);
}

void arena_free(Arena *arena)
{
    while (arena->newest) {
        ArenaBlock *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
}
