/* Users' files as text: the one place where encodings, line ends and numbers are read. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

/* UTF-8 without a byte-order mark or NUL, with LF for every line end. The caller frees `chars`. */
typedef struct Text {
    char *chars;
    size_t size;
    bool guessed; /* it was not Unicode and named no encoding, so it was taken as Windows-1252 */
} Text;

/* Goes by the byte-order mark, the pattern of NULs or an XML declaration. */
bool text_decode(Text *text, const void *content, size_t size, Error *error);

/* Cuts the next line off `*rest`, in place and trimmed. Null at the end. */
char *text_next_line(char **rest);

typedef struct TextLines {
    char *rest;
    int number; /* of the last line read */
} TextLines;

/* As text_next_line, but skips empty lines. */
char *lines_next(TextLines *lines);

/* Drops the spaces at both ends, in place. */
char *text_trim(char *chars);

/* The whole text must be one finite number. The message says what is wrong but not where. */
bool text_to_number(const char *chars, double *number, Error *error);

/* How many bytes of a user's text to quote in a message, ending on a whole character. */
int text_excerpt(const char *chars);

/* Finds the candidate that a mistyped name was meant to be. Zero it, set `typed`, offer each. */
typedef struct Nearest {
    const char *typed;
    const char *name; /* null while none is near enough */
    size_t edits;
} Nearest;

void nearest_offer(Nearest *nearest, const char *candidate);
