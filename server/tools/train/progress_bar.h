/* A progress bar on standard error. Off a terminal, only the line that ends a stage is written. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

#include "base/clock.h"

typedef struct StageBar {
    const char *stage;
    size_t total;
    const char *unit;
    double start; /* from clock_seconds() */
    atomic_size_t done;
} StageBar;

/* From any thread. */
void progress_bar_advance(StageBar *bar, size_t count);

void progress_bar_finish(StageBar *bar);
