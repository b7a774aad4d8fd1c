/* What the benchmarks share: repeated figures, meters, and the handling of their arguments. */
#pragma once

#include <popt.h>

#include "scenario/scenario.h"

enum {
    REPEAT_LIMIT = 99
};

/* One quantity, measured again and again. Empty when zeroed. */
typedef struct Figure {
    double values[REPEAT_LIMIT]; /* ascending */
    int count;
} Figure;

void figure_add(Figure *figure, double value);
double figure_median(const Figure *figure);

typedef struct FigureText {
    char text[64];
} FigureText;

/* "median (least to most)" */
FigureText figure_text(const Figure *figure, int decimals);

/* Of the whole process, and of the calling thread. */
double cpu_seconds(void);
double thread_cpu_seconds(void);

/* How far resident memory has risen, at its highest, since the reset. NAN if the system won't say.
 */
void peak_memory_reset(void);
double peak_memory_bytes(void);

/* A new temporary folder. Removing it takes the files in it too. */
typedef struct Folder {
    char path[32];
} Folder;

Folder folder_create(void);
void folder_remove(const Folder *folder);

/* The processor, and how busy the machine is. */
void bench_print_machine(void);

__attribute__((noreturn, format(printf, 1, 2))) void bench_fail(const char *format, ...);

/* Returns the context, which holds the other arguments. Exits on a bad option. */
poptContext bench_parse(int argc, const char **argv, const struct poptOption *options,
                        const char *usage);
void bench_require_range(const char *option, long value, long low, long high);

/* A file or a built-in name. Exits if it is neither. */
Scenario bench_load_scenario(const char *name, uint64_t seed);
