/* Strings on the heap, lists of them, and printing that is safe for a terminal. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "cli/memory.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* For a variadic function whose last named parameter is `format`: the text, to be freed. */
#define FORMAT_ARGUMENTS(format)                                                                   \
    __extension__({                                                                                \
        va_list arguments_;                                                                        \
        va_start(arguments_, format);                                                              \
        char *text_;                                                                               \
        if (vasprintf(&text_, format, arguments_) < 0)                                             \
            exit_out_of_memory();                                                                  \
        va_end(arguments_);                                                                        \
        text_;                                                                                     \
    })

/* The caller frees the result. */
char *format_text(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

/* Adds an item to a heap string, after the separator unless the string is empty. */
void join_text(char **text, const char *separator, const char *format, ...) PRINTF_LIKE(3);

/* "s" unless the count is one. */
const char *plural(size_t count);

/* Writes untrusted text, with '?' for each character that could command a terminal. */
void put_plain(const char *text, FILE *file);

/* As put_plain, and ends the line. */
void print_line(FILE *file, const char *format, ...) PRINTF_LIKE(2);

/* Owns its strings. Empty when zeroed, and after it is freed. */
typedef struct TextList {
    char **items;
    size_t count, capacity;
} TextList;

void text_list_free(TextList *list);
