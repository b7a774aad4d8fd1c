/* Allocation that cannot fail, growable arrays and arenas.
 *
 * Every input is held to a stated limit before memory is sized by it, so running out means that
 * the machine has: the process says so and aborts. All of it is released with free(). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed. */
#define NEW(Type, count) ((Type *)memory_new(count, sizeof(Type)))

/* Keeps the content; what is added is not zeroed. */
#define RESIZE(pointer, count) ((pointer) = memory_resize(pointer, count, sizeof *(pointer)))

void *memory_new(size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_copy_text(const char *text) __attribute__((returns_nonnull));

void memory_run_out(void) __attribute__((noreturn));

/* For another library's allocation, which fails as ours do. */
static inline void check_memory(bool allocated)
{
    if (!allocated)
        memory_run_out();
}

/* GCC drops a call that only prefetches, unless it is inlined first. */
#define PREFETCHER static inline __attribute__((always_inline))

PREFETCHER void memory_prefetch(const void *start, size_t bytes)
{
    for (size_t done = 0; done < bytes; done += 64)
        __builtin_prefetch((const char *)start + done);
}

/* A growable array, empty when zeroed: typedef ARRAY(Vec2) Points; */
#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

#define ARRAY_RESERVE(array, wanted)                                                               \
    ((array)->items = memory_reserve((array)->items, &(array)->capacity, wanted,                   \
                                     sizeof(__typeof__(*(array)->items))))

#define ARRAY_PUSH(array, ...)                                                                     \
    (ARRAY_RESERVE(array, (array)->count + 1), (array)->items[(array)->count] = (__VA_ARGS__),     \
     (void)(array)->count++)

#define ARRAY_FREE(array)                                                                          \
    (free((array)->items), (array)->items = NULL, (array)->count = (array)->capacity = 0)

static inline void *memory_reserve(void *items, size_t *capacity, size_t wanted, size_t size)
{
    if (items && wanted <= *capacity)
        return items;
    size_t grown = *capacity + *capacity / 2 + 4;
    *capacity = wanted > grown ? wanted : grown;
    return memory_resize(items, *capacity, size);
}

/* Many allocations released at once. Empty when zeroed. */
typedef struct Arena {
    struct ArenaBlock *newest;
} Arena;

/* Zeroed. */
#define ARENA_NEW(arena, Type, count) ((Type *)arena_new(arena, count, sizeof(Type)))

void *arena_new(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
char *arena_copy_text(Arena *arena, const char *text) __attribute__((returns_nonnull));
void arena_free(Arena *arena);
