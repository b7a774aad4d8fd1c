/* A query's rows as a table for people, as CSV or as JSON, written a page at a time. */
#pragma once

#include "cli/formats/files.h"
#include "cli/formats/table.h"
#include "client/wire.h"

typedef enum RowFormat {
    ROWS_AS_TABLE,
    ROWS_AS_CSV,
    ROWS_AS_JSON,
} RowFormat;

/* Start from {.format, .csv}. A table and JSON go to standard output. */
typedef struct RowWriter {
    RowFormat format;
    Output *csv;
    bool begun;      /* a page has been added */
    uint64_t count;  /* of rows so far */
    char *alignment; /* the table's */
    TextTable table;
    TextList keys; /* quoted for JSON */
    size_t columns;
} RowWriter;

bool row_writer_add(RowWriter *writer, const Throng__V1__RowPage *page);
void row_writer_free(RowWriter *writer);
