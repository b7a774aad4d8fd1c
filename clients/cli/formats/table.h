/* A table for people, its columns as wide as their content. */
#pragma once

#include "cli/formats/json.h"

typedef struct TextTable {
    const char *alignment; /* a letter for each column: 'l' for left or 'r' for right */
    TextList cells;        /* row by row */
} TextTable;

/* `headings` are separated by tabs. */
TextTable table_new(const char *alignment, const char *headings);
void table_cell(TextTable *table, const char *format, ...) PRINTF_LIKE(2);

/* Fills the rest of a row that has been begun. */
void table_end_row(TextTable *table, const char *filler);

/* Frees the cells too. */
void table_print(TextTable *table, FILE *file);

/* A list that a command collects and then prints: the JSON array if there is one, else the table.
 */
typedef struct PrintedList {
    json_t *json; /* null without --json */
    TextTable table;
} PrintedList;

PrintedList list_new(bool as_json, const char *alignment, const char *headings);

/* Prints the list if `ok`, and frees it either way. Returns `ok`. */
bool list_finish(PrintedList *list, bool ok);
