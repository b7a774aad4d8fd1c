/* Finds the name that a mistyped word was most likely meant to be. */
#pragma once

#include <stddef.h>

/* Start from {.word = typed}. */
typedef struct Suggestion {
    const char *word;
    const char *nearest; /* null while no name is close enough */
    size_t distance;
} Suggestion;

void suggestion_consider(Suggestion *suggestion, const char *name);
