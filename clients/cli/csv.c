#include "cli/csv.h"

#include <math.h>
#include <string.h>

#include "cli/decimal.h"

enum {
    ROW_CAPACITY = 4 * (DECIMAL_CAPACITY + 1),
    BLOCK_SIZE = 64 * 1024,
    MOST_PLACES = 6,
    EXACT = -1,
};

/* The fewest decimals that hold every multiple of the precision. */
static int places_for(double precision)
{
    for (int places = 0; precision > 0 && places <= MOST_PLACES; places++) {
        double units = precision * pow(10, places);
        if (fabs(units - round(units)) < 1e-6 * units)
            return places;
    }
    return EXACT;
}

static char *write_coordinate(char *text, float value, int places)
{
    *text++ = ',';
    return places == EXACT ? decimal_float(text, value) : decimal_rounded(text, value, places);
}

bool csv_write_header(Output *output)
{
    static const char header[] = "frame,id,x,y\n";
    return output_write(output, header, strlen(header));
}

bool csv_write_frame(Output *output, const ThrongFrame *frame, double precision)
{
    int places = places_for(precision);
    char number[DECIMAL_CAPACITY] = "";
    size_t number_length = decimal_whole(number, frame->number) - number;

    char block[BLOCK_SIZE], *end = block;
    for (size_t i = 0; i < frame->count; i++) {
        memcpy(end, number, sizeof number);
        end += number_length;
        *end++ = ',';
        end = decimal_whole(end, frame->ids[i]);
        end = write_coordinate(end, frame->positions[i].x, places);
        end = write_coordinate(end, frame->positions[i].y, places);
        *end++ = '\n';
        if (i + 1 == frame->count || end > block + sizeof block - ROW_CAPACITY) {
            if (!output_write(output, block, end - block))
                return false;
            end = block;
        }
    }
    return true;
}
