/* A progress bar on standard error. Off a terminal, only the line that ends a stage is written. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

typedef struct ProgressBar {
    const char *stage, *unit;
    size_t total;
    atomic_size_t done;
    double start; /* s */
} ProgressBar;

ProgressBar progress_bar_start(const char *stage, size_t total, const char *unit);

/* From any thread. */
void progress_bar_advance(ProgressBar *bar, size_t count);

void progress_bar_finish(ProgressBar *bar);
