#include "cli/formats/row_writer.h"

#include <inttypes.h>
#include <math.h>

typedef Throng__V1__RowPage WireRowPage;
typedef Throng__V1__Value WireValue;

#define KIND(name) THRONG__V1__VALUE__KIND_##name

/* The fewest digits that read back as the same number, with ".0" if it would look whole. */
static char *real_text(double real)
{
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, real);
        if (strtod(text, NULL) == real)
            break;
    }
    return format_text("%s%s", text, strpbrk(text, ".en") ? "" : ".0");
}

/* The caller frees the text. A blob is in hexadecimal, and NULL is empty. */
static char *value_text(const WireValue *value)
{
    if (value->kind_case == KIND(INTEGER))
        return format_text("%" PRId64, value->integer);
    if (value->kind_case == KIND(REAL))
        return real_text(value->real);
    if (value->kind_case != KIND(BLOB))
        return format_text("%s", value->kind_case == KIND(TEXT) ? value->text : "");
    char *text = NEW(char, 2 * value->blob.len + 1);
    for (size_t i = 0; i < 2 * value->blob.len; i++)
        text[i] = "0123456789abcdef"[value->blob.data[i / 2] >> (i % 2 ? 0 : 4) & 0xF];
    return text;
}

static bool is_number(const WireValue *value)
{
    return value->kind_case == KIND(INTEGER) || value->kind_case == KIND(REAL);
}

static void add_to_table(RowWriter *writer, const WireRowPage *page)
{
    if (!writer->begun) {
        writer->alignment = memset(NEW(char, writer->columns + 1), 'l', writer->columns);
        writer->table.alignment = writer->alignment;
        for (size_t i = 0; i < writer->columns; i++)
            table_cell(&writer->table, "%s", page->columns[i]);
    }
    for (size_t row = 0; row < page->n_rows; row++) {
        for (size_t i = 0; i < writer->columns; i++) {
            const WireValue *value = page->rows[row]->values[i];
            char *text = value_text(value);
            table_cell(&writer->table, "%s", value->kind_case == KIND(_NOT_SET) ? "-" : text);
            free(text);
            if (is_number(value))
                writer->alignment[i] = 'r';
        }
    }
    if (!page->more)
        table_print(&writer->table, stdout);
}

/* A spreadsheet computes a cell that looks like a formula, even a quoted one, unless an apostrophe
 * comes first. */
static void put_csv_text(const char *text, FILE *file)
{
    char first = text[strspn(text, " ")];
    bool is_formula = first && strchr("=+-@\t\r\n", first);
    bool quoted = is_formula || !*text || strpbrk(text, "\",;\t\r\n");
    fputs(is_formula ? "\"'" : quoted ? "\"" : "", file);
    for (const char *at = text; *at; at++) {
        if (*at == '"')
            fputc('"', file);
        fputc(*at, file);
    }
    fputs(quoted ? "\"" : "", file);
}

static bool write_csv(RowWriter *writer, const WireRowPage *page)
{
    if (!output_write(writer->csv, "", 0)) /* the first write opens the stream */
        return false;
    FILE *file = writer->csv->file;
    for (size_t i = 0; !writer->begun && i < writer->columns; i++) {
        put_csv_text(page->columns[i], file);
        fputc(i + 1 < writer->columns ? ',' : '\n', file);
    }
    for (size_t row = 0; row < page->n_rows; row++) {
        for (size_t i = 0; i < writer->columns; i++) {
            const WireValue *value = page->rows[row]->values[i];
            char *text = value_text(value);
            /* A lone empty value is quoted, since a blank line would be no row at all. */
            if (value->kind_case == KIND(TEXT) || (writer->columns == 1 && !*text))
                put_csv_text(text, file);
            else
                fputs(text, file);
            free(text);
            fputc(i + 1 < writer->columns ? ',' : '\n', file);
        }
    }
    return ferror(file) ? fail("cannot write %s", writer->csv->path) : output_flush(writer->csv);
}

static char *json_quoted(const char *text)
{
    json_t *string = json_text(text);
    char *quoted = json_dumps(string, JSON_ENCODE_ANY);
    json_decref(string);
    return quoted ? quoted : format_text("null");
}

/* A name that two columns share gets a number, since a reader would keep only one of them. */
static void name_keys(RowWriter *writer, const WireRowPage *page)
{
    json_t *taken = json_object();
    for (size_t i = 0; i < writer->columns; i++) {
        char *name = format_text("%s", page->columns[i]);
        for (int number = 2; json_object_get(taken, name); number++) {
            free(name);
            name = format_text("%s:%d", page->columns[i], number);
        }
        json_put(taken, name, json_true());
        APPEND(&writer->keys, json_quoted(name));
        free(name);
    }
    json_decref(taken);
}

static void put_json_value(const WireValue *value)
{
    char *text = value_text(value);
    if (value->kind_case == KIND(TEXT) || value->kind_case == KIND(BLOB)) {
        char *quoted = json_quoted(text);
        fputs(quoted, stdout);
        free(quoted);
    } else {
        bool is_null = !*text || (value->kind_case == KIND(REAL) && !isfinite(value->real));
        fputs(is_null ? "null" : text, stdout);
    }
    free(text);
}

static void write_json(RowWriter *writer, const WireRowPage *page)
{
    if (!writer->begun) {
        name_keys(writer, page);
        putchar('[');
    }
    for (size_t row = 0; row < page->n_rows; row++) {
        fputs(writer->count + row > 0 ? ",\n {" : "{", stdout);
        for (size_t i = 0; i < writer->columns; i++) {
            printf("%s%s: ", i > 0 ? ", " : "", writer->keys.items[i]);
            put_json_value(page->rows[row]->values[i]);
        }
        putchar('}');
    }
    if (!page->more)
        puts("]");
}

bool row_writer_add(RowWriter *writer, const WireRowPage *page)
{
    if (!writer->begun)
        writer->columns = page->n_columns;
    bool ok = writer->columns > 0;
    for (size_t row = 0; row < page->n_rows; row++)
        ok &= page->rows[row]->n_values == writer->columns;
    if (!ok)
        return fail("the daemon sent rows that do not fit their columns");
    if (writer->format == ROWS_AS_TABLE)
        add_to_table(writer, page);
    else if (writer->format == ROWS_AS_JSON)
        write_json(writer, page);
    else
        ok = write_csv(writer, page);
    writer->begun = true;
    writer->count += page->n_rows;
    return ok;
}

void row_writer_free(RowWriter *writer)
{
    text_list_free(&writer->keys);
    text_list_free(&writer->table.cells);
    free(writer->alignment);
}
