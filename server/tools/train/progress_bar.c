#include "train/progress_bar.h"

#include <stdio.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

static const char filled[] = "####################", empty[] = "--------------------";

void progress_bar_advance(StageBar *bar, size_t count)
{
    size_t done = atomic_fetch_add(&bar->done, count) + count;
    if (done == 0 || done > bar->total || !isatty(STDERR_FILENO))
        return;
    int columns = (int)((sizeof filled - 1) * done / bar->total);
    double left = (clock_seconds() - bar->start) * (double)(bar->total - done) / (double)done;
    fprintf(stderr, ERASE_LINE "%s [%.*s%s] %zu of %zu %s, %.0f s left", bar->stage, columns,
            filled, empty + columns, done, bar->total, bar->unit, left);
}

void progress_bar_finish(StageBar *bar)
{
    fprintf(stderr, "%s%s: %zu %s in %.1f s\n", isatty(STDERR_FILENO) ? ERASE_LINE : "", bar->stage,
            (size_t)bar->done, bar->unit, clock_seconds() - bar->start);
}
