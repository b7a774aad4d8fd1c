/* A binary heap of any type, in an array that the caller owns.
 *
 * The order must be total, so that what comes out next never depends on how the heap is arranged.
 * The calls are inlined, so the comparison and the copies cost what typed code would. */
#pragma once

#include <stdbool.h>
#include <string.h>

#include "base/memory.h"

typedef bool HeapOrder(const void *a, const void *b); /* whether a comes out before b */

#define HEAP_INLINE static inline __attribute__((always_inline))

/* Adds an item to a heap of `count`, which has room for one more. */
HEAP_INLINE void heap_push(void *items, size_t count, const void *item, size_t size,
                           HeapOrder *before)
{
    char *heap = items;
    for (; count > 0 && before(item, heap + (count - 1) / 2 * size); count = (count - 1) / 2)
        memcpy(heap + count * size, heap + (count - 1) / 2 * size, size);
    memmove(heap + count * size, item, size);
}

/* Removes the first item, leaving `count`. The hole sinks all the way before the last item is put
 * back, which needs no branch that the processor can mispredict. */
HEAP_INLINE void heap_drop_first(void *items, size_t count, size_t size, HeapOrder *before)
{
    char *heap = items;
    size_t hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * hole + 1) {
        child += before(heap + (child + 1) * size, heap + child * size);
        memcpy(heap + hole * size, heap + child * size, size);
    }
    heap_push(heap, hole, heap + count * size, size, before);
}

/* The same for an ARRAY, whose first item is the next to come out. */
#define HEAP_PUSH(array, item, before)                                                             \
    (ARRAY_RESERVE(array, (array)->count + 1),                                                     \
     heap_push((array)->items, (array)->count++, item, sizeof *(item), before))
#define HEAP_DROP_FIRST(array, before)                                                             \
    heap_drop_first((array)->items, --(array)->count, sizeof *(array)->items, before)
