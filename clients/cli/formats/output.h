/* A file that the user asked for, or standard output for "-".
 *
 * It is opened before the work, so that a bad path fails at once, and emptied only when there is
 * something to write, so that work which fails to start destroys nothing. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

typedef struct Output {
    const char *path;
    int descriptor;
    bool created;
    FILE *file; /* null until the first write */
} Output;

bool output_is_stdout(const char *path);

/* A null path gives an output that is only there to be closed, as a zeroed one is. */
bool output_open(Output *output, const char *path);

/* The first write drops the old content. */
bool output_write(Output *output, const void *bytes, size_t size);
bool output_flush(Output *output);

/* An output that was never written is left as it was found. */
bool output_close(Output *output);

/* $TMPDIR, or /tmp. */
const char *temporary_folder(void);
