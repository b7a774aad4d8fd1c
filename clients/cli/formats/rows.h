/* A query's rows as a table for people, as CSV or as JSON, written a page at a time. */
#pragma once

#include "cli/formats/output.h"
#include "cli/formats/table.h"
#include "client/wire.h"

typedef enum RowFormat {
    ROWS_AS_TABLE,
    ROWS_AS_CSV,
    ROWS_AS_JSON,
} RowFormat;

/* Ready when zeroed, but for the format and a CSV's output. The others go to standard output. */
typedef struct Rows {
    RowFormat format;
    Output *csv;
    bool begun;
    uint64_t count;
    char *alignment;
    Table table;
    char **keys; /* as JSON */
    size_t columns;
} Rows;

bool rows_write(Rows *rows, const Throng__V1__RowPage *page);
void rows_free(Rows *rows);
