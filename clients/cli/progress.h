/* One line on standard error that is redrawn in place. It shows only on a terminal. */
#pragma once

#include <stdbool.h>

typedef struct Progress {
    bool enabled;
    double next_draw; /* s */
} Progress;

/* Work that is over within a moment never shows a line. */
Progress progress_start(bool wanted);

/* True a few times a second, and never off a terminal. */
bool progress_due(const Progress *progress);

/* `fraction` is from 0 to 1. */
void progress_draw(Progress *progress, double fraction, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Before anything else is written to the terminal. */
void progress_erase(void);
