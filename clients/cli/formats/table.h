/* A table for people, its columns as wide as their content. */
#pragma once

#include <stdio.h>

typedef struct Table {
    const char *alignment; /* a letter for each column: 'l' for left or 'r' for right */
    char **cells;          /* row by row */
    size_t count, capacity;
} Table;

/* `headings` are separated by tabs. */
Table table_new(const char *alignment, const char *headings);

void table_cell(Table *table, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Fills the rest of a row that has been begun. */
void table_end_row(Table *table, const char *filler);

void table_print(const Table *table, FILE *file);
void table_free(Table *table);
