/* Numbers as text, fast enough for files of tens of millions of rows.
 *
 * Each function writes at most DECIMAL_CAPACITY bytes, without a NUL, and returns their end. */
#pragma once

#include <stdint.h>

enum {
    DECIMAL_CAPACITY = 24
};

char *decimal_whole(char *text, uint64_t value);

/* A short decimal that reads back as exactly this float. */
char *decimal_float(char *text, float value);

/* Rounded to at most `places` decimals, for values that were stored no finer than that. */
char *decimal_rounded(char *text, float value, int places);
