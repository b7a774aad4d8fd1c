/* What the command says on standard error, and allocation that ends it when memory runs out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed. */
#define NEW(Type, count) ((Type *)grow(NULL, 0, count, sizeof(Type)))

/* Grows an array until it holds `wanted` items. What is added is zeroed. */
#define MAKE_ROOM(items, capacity, wanted)                                                         \
    ((items) = make_room(items, &(capacity), wanted, sizeof(__typeof__(*(items)))))

/* Returns false, so that a failing function can end with `return fail(...)`. */
bool fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void warning(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Writes text that others chose, with '?' for each character that could command a terminal. */
void put_plain(const char *text, FILE *file);

/* Like realloc, but what is added is zeroed. */
void *grow(void *items, size_t count, size_t new_count, size_t size)
    __attribute__((returns_nonnull));

void *make_room(void *items, size_t *capacity, size_t wanted, size_t size)
    __attribute__((returns_nonnull));

/* The caller frees the result. */
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* "s" unless the count is one. */
const char *plural(size_t count);
