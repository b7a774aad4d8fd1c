/* The ways of steering that a bench compares: each combination of the values that --steering and
 * --set list between commas. */
#pragma once

#include "cli/options.h"

typedef struct Variant {
    char *label;    /* the steering, and those settings that differ between variants */
    char *steering; /* null for the default */
    Texts settings;
} Variant;

typedef struct Variants {
    Variant *items;
    size_t count;
} Variants;

/* There is at least one. Free them whatever this returns. */
bool variants_list(Variants *variants, const Options *options);
void variants_free(Variants *variants);
