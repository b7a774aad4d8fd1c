/* The files that the user names, where "-" is standard input or output.
 *
 * An output is opened before the work, so that a bad path fails at once, and emptied only when
 * there is something to write, so that work which fails to start destroys nothing. */
#pragma once

#include "cli/messages.h"

/* False for a null path. */
bool is_standard_stream(const char *path);

FILE *input_open(const char *path);
void input_close(FILE *file);

/* What the daemon calls the file in its messages. */
const char *input_name(const char *path);

typedef struct Output {
    const char *path;
    int descriptor;
    bool created;
    FILE *file; /* null until the first write */
} Output;

/* A null path gives an output that can only be closed, like a zeroed Output. */
bool output_open(Output *output, const char *path);

/* The first write drops the old content. */
bool output_write(Output *output, const void *bytes, size_t size);
bool output_print(Output *output, const char *format, ...) PRINTF_LIKE(2);
bool output_flush(Output *output);

/* An output that was never written is left as it was found. */
bool output_close(Output *output);
