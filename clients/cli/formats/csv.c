#include "cli/formats/csv.h"

#include <math.h>

#include "cli/formats/decimal.h"

enum {
    ROW_CAPACITY = 5 * (DECIMAL_CAPACITY + 1),
    BLOCK_SIZE = 64 * 1024,
    MOST_PLACES = 6,
    EXACT = -1, /* in place of a number of decimals */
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

typedef struct RowLayout {
    char separator;
    bool id_first;
    int places;
    const char *ending;
} RowLayout;

static char *write_coordinate(char *text, float value, const RowLayout *layout)
{
    *text++ = layout->separator;
    return layout->places == EXACT ? decimal_float(text, value)
                                   : decimal_rounded(text, value, layout->places);
}

static bool write_frame(Output *output, const ThrongFrame *frame, const RowLayout *layout)
{
    char block[BLOCK_SIZE], *end = block;
    for (size_t i = 0; i < frame->count; i++) {
        end = decimal_whole(end, layout->id_first ? frame->ids[i] : frame->number);
        *end++ = layout->separator;
        end = decimal_whole(end, layout->id_first ? frame->number : frame->ids[i]);
        end = write_coordinate(end, frame->positions[i].x, layout);
        end = write_coordinate(end, frame->positions[i].y, layout);
        for (const char *at = layout->ending; *at; at++)
            *end++ = *at;
        if (i + 1 == frame->count || end > block + sizeof block - ROW_CAPACITY) {
            if (!output_write(output, block, end - block))
                return false;
            end = block;
        }
    }
    return true;
}

bool csv_write_frame(Output *output, const ThrongFrame *frame, double precision)
{
    return write_frame(output, frame, &(RowLayout){',', false, places_for(precision), "\n"});
}

/* PedPy looks for words in the comments, so no name of the user's goes into them. */
bool pedpy_write_header(Output *output, double frame_seconds)
{
    return output_print(output, "# framerate: %.7g fps\n# id frame x/m y/m z/m\n",
                        1 / frame_seconds);
}

bool pedpy_write_frame(Output *output, const ThrongFrame *frame)
{
    return write_frame(output, frame, &(RowLayout){'\t', true, 3, "\t0\n"});
}
