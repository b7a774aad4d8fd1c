/* A progress bar on standard error, redrawn in place. It shows only on a terminal. */
#pragma once

#include "cli/text.h"

typedef struct ProgressLine {
    bool enabled;
    double next_draw; /* s */
} ProgressLine;

/* The first draw is delayed, so that quick work shows no bar. */
ProgressLine progress_start(bool wanted);

/* Draws at most a few times a second. `fraction` is from 0 to 1. */
void progress_update(ProgressLine *progress, double fraction, const char *format, ...)
    PRINTF_LIKE(3);

/* Call this before writing anything else to the terminal. */
void progress_erase(void);
