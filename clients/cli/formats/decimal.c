#include "cli/formats/decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

/* Between these, a float times one of POWERS_OF_TEN is exact in a double. */
#define SMALLEST_PLAIN 0x1p-13f
#define LARGEST_PLAIN  0x1p23f

static const double POWERS_OF_TEN[] = {1,   1e1, 1e2, 1e3,  1e4,  1e5, 1e6,
                                       1e7, 1e8, 1e9, 1e10, 1e11, 1e12};

/* Writes units / 10^places. */
static char *write_scaled(char *text, bool negative, uint64_t units, int places)
{
    for (; places > 0 && units % 10 == 0; places--)
        units /= 10;
    char digits[DECIMAL_CAPACITY];
    char *end = digits + sizeof digits, *first = end;
    for (int place = 0; place < places; place++, units /= 10)
        *--first = (char)('0' + units % 10);
    if (places > 0)
        *--first = '.';
    do
        *--first = (char)('0' + units % 10);
    while (units /= 10);
    if (negative)
        *--first = '-';
    return mempcpy(text, first, end - first);
}

static char *write_general(char *text, float value)
{
    return text + snprintf(text, DECIMAL_CAPACITY, "%.9g", value);
}

char *decimal_whole(char *text, uint64_t value)
{
    return write_scaled(text, false, value, 0);
}

char *decimal_float(char *text, float value)
{
    float size = fabsf(value);
    if (size == 0)
        return write_scaled(text, signbit(value), 0, 0);
    if (!(size >= SMALLEST_PLAIN && size < LARGEST_PLAIN))
        return write_general(text, value);

    /* Any decimal within half the gap to the float below reads back. Start with the finest
     * decimals that are further apart than floats: at most one of them fits, and it is the
     * shortest. */
    uint32_t bits;
    memcpy(&bits, &size, sizeof bits);
    int gap_halvings = 150 - (int)(bits >> 23); /* floats here are 2^-gap_halvings apart */
    float below;
    bits--;
    memcpy(&below, &bits, sizeof below);
    double slack = ((double)size - below) / 2;
    for (int places = gap_halvings * 30103 / 100000;; places++) { /* log10(2) = 0.30103 */
        double scaled = size * POWERS_OF_TEN[places];
        int64_t units = (int64_t)(scaled + 0.5);
        if (fabs((double)units - scaled) < slack * POWERS_OF_TEN[places])
            return write_scaled(text, value < 0, units, places);
    }
}

char *decimal_rounded(char *text, float value, int places)
{
    if (!(fabsf(value) < LARGEST_PLAIN))
        return write_general(text, value);
    int64_t units = (int64_t)(fabsf(value) * POWERS_OF_TEN[places] + 0.5);
    return write_scaled(text, value < 0 && units > 0, units, places);
}
