#include "cli/formats/table.h"

enum {
    COLUMN_GAP = 2
};

TextTable table_new(const char *alignment, const char *headings)
{
    TextTable table = {.alignment = alignment};
    for (size_t column = 0; alignment[column]; column++) {
        size_t length = strcspn(headings, "\t");
        table_cell(&table, "%.*s", (int)length, headings);
        headings += length + (headings[length] != '\0');
    }
    return table;
}

void table_cell(TextTable *table, const char *format, ...)
{
    APPEND(&table->cells, FORMAT_ARGUMENTS(format));
}

void table_end_row(TextTable *table, const char *filler)
{
    while (table->cells.count % strlen(table->alignment) != 0)
        table_cell(table, "%s", filler);
}

static int character_count(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

static void print_row(const TextTable *table, char *const *cells, const int *widths, FILE *file)
{
    int spaces = 0; /* written only before more text, so that no line ends in them */
    for (size_t column = 0; table->alignment[column]; column++) {
        int spare = widths[column] - character_count(cells[column]);
        bool right = table->alignment[column] == 'r';
        spaces += right ? spare : 0;
        if (*cells[column]) {
            fprintf(file, "%*s", spaces, "");
            put_plain(cells[column], file);
            spaces = 0;
        }
        spaces += COLUMN_GAP + (right ? 0 : spare);
    }
    fputc('\n', file);
}

void table_print(TextTable *table, FILE *file)
{
    size_t columns = strlen(table->alignment);
    int *widths = NEW(int, columns);
    for (size_t i = 0; i < table->cells.count; i++) {
        int width = character_count(table->cells.items[i]);
        if (width > widths[i % columns])
            widths[i % columns] = width;
    }
    for (size_t first = 0; first + columns <= table->cells.count; first += columns)
        print_row(table, table->cells.items + first, widths, file);
    free(widths);
    text_list_free(&table->cells);
}

PrintedList list_new(bool as_json, const char *alignment, const char *headings)
{
    return (PrintedList){as_json ? json_array() : NULL, table_new(alignment, headings)};
}

bool list_finish(PrintedList *list, bool ok)
{
    if (ok && list->json)
        json_print(json_incref(list->json));
    else if (ok)
        table_print(&list->table, stdout);
    text_list_free(&list->table.cells);
    json_decref(list->json);
    return ok;
}
