/* Allocation that ends the program when memory runs out. New memory is always zeroed. */
#pragma once

#include <stdlib.h>

#define COUNT_OF(array)  (sizeof(array) / sizeof((array)[0]))
#define NEW(Type, count) ((Type *)grow(NULL, 0, count, sizeof(Type)))

/* Grows an array until it holds `wanted` items. */
#define MAKE_ROOM(items, capacity, wanted)                                                         \
    ((items) = make_room(items, &(capacity), wanted, sizeof(__typeof__(*(items)))))

/* For a struct with the members `items`, `count` and `capacity`. */
#define APPEND(list, item)                                                                         \
    (MAKE_ROOM((list)->items, (list)->capacity, (list)->count + 1),                                \
     (list)->items[(list)->count++] = (item))

/* Resizes an array of `count` items, each of `size` bytes. */
void *grow(void *items, size_t count, size_t new_count, size_t size)
    __attribute__((returns_nonnull));
void *make_room(void *items, size_t *capacity, size_t wanted, size_t size)
    __attribute__((returns_nonnull));
_Noreturn void exit_out_of_memory(void);
