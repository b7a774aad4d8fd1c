/* A progress bar on standard error. Off a terminal, only the line that ends a stage is written. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

typedef struct Meter {
    const char *stage, *unit;
    size_t total;
    atomic_size_t done;
    double start; /* s */
} Meter;

Meter meter_start(const char *stage, size_t total, const char *unit);

/* From any thread. */
void meter_advance(Meter *meter, size_t count);

void meter_finish(Meter *meter);
