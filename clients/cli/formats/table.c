#include "cli/formats/table.h"

#include <stdarg.h>
#include <string.h>

#include "cli/report.h"

enum {
    COLUMN_GAP = 2
};

Table table_new(const char *alignment, const char *headings)
{
    Table table = {.alignment = alignment};
    for (size_t column = 0; alignment[column]; column++) {
        size_t length = strcspn(headings, "\t");
        table_cell(&table, "%.*s", (int)length, headings);
        headings += length + (headings[length] != '\0');
    }
    return table;
}

void table_cell(Table *table, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    MAKE_ROOM(table->cells, table->capacity, table->count + 1);
    table->cells[table->count++] = length < 0 ? format_text("?") : text;
}

void table_end_row(Table *table, const char *filler)
{
    while (table->count % strlen(table->alignment) != 0)
        table_cell(table, "%s", filler);
}

static int character_count(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

static void print_row(const Table *table, char *const *cells, const int *widths, FILE *file)
{
    int owed = 0; /* spaces, written only before more text */
    for (size_t column = 0; table->alignment[column]; column++) {
        int spare = widths[column] - character_count(cells[column]);
        bool right = table->alignment[column] == 'r';
        owed += right ? spare : 0;
        if (*cells[column]) {
            fprintf(file, "%*s", owed, "");
            put_plain(cells[column], file);
            owed = 0;
        }
        owed += COLUMN_GAP + (right ? 0 : spare);
    }
    fputc('\n', file);
}

void table_print(const Table *table, FILE *file)
{
    size_t columns = strlen(table->alignment);
    int *widths = NEW(int, columns);
    for (size_t i = 0; i < table->count; i++) {
        int width = character_count(table->cells[i]);
        if (width > widths[i % columns])
            widths[i % columns] = width;
    }
    for (size_t first = 0; first + columns <= table->count; first += columns)
        print_row(table, table->cells + first, widths, file);
    free(widths);
}

void table_free(Table *table)
{
    for (size_t i = 0; i < table->count; i++)
        free(table->cells[i]);
    free(table->cells);
}
