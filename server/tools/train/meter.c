#include "train/meter.h"

#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

#define ERASE_LINE "\r\033[K"

static const char filled[] = "####################", empty[] = "--------------------";

Meter meter_start(const char *stage, size_t total, const char *unit)
{
    return (Meter){.stage = stage, .unit = unit, .total = total, .start = clock_seconds()};
}

void meter_advance(Meter *meter, size_t count)
{
    size_t done = atomic_fetch_add(&meter->done, count) + count;
    if (done == 0 || done > meter->total || !isatty(STDERR_FILENO))
        return;
    int columns = (int)((sizeof filled - 1) * done / meter->total);
    double left = (clock_seconds() - meter->start) * (double)(meter->total - done) / (double)done;
    fprintf(stderr, ERASE_LINE "%s [%.*s%s] %zu of %zu %s, %.0f s left", meter->stage, columns,
            filled, empty + columns, done, meter->total, meter->unit, left);
}

void meter_finish(Meter *meter)
{
    fprintf(stderr, "%s%s: %zu %s in %.1f s\n", isatty(STDERR_FILENO) ? ERASE_LINE : "",
            meter->stage, (size_t)meter->done, meter->unit, clock_seconds() - meter->start);
}
