/* throng query: sends one SELECT to the archive, and prints its rows. */
#include <iconv.h>

#include "cli/formats/row_writer.h"
#include "cli/formats/trajectory.h"

enum {
    SQL_BYTES = 1 << 20
};

typedef struct QueryOptions {
    TextList parameters, texts;
    OutputOptions output;
    double seconds;
    OptionalCount megabytes;
} QueryOptions;

static const Flag FLAGS[] = {
    {"--param", "NAME=VALUE", "a number or text for :NAME; may be repeated",
     FIELD(QueryOptions, parameters)},
    {"--text", "NAME=VALUE", "the same, but always text", FIELD(QueryOptions, texts)},
    {"--json", COMMON},
    {"--csv", "FILE", "write CSV; - is standard output", FIELD(QueryOptions, output.csv)},
    {"--timeout", "S", "stop the query after this long (10)", FIELD(QueryOptions, seconds)},
    {"--memory", "MB", "or when it and its result take this much (256)",
     FIELD(QueryOptions, megabytes), .least = 1, .most = UINT32_MAX},
    {0},
};

/* PowerShell and Notepad save text as UTF-16. SQLite itself skips a UTF-8 byte-order mark. */
static char *from_utf16(char *bytes, size_t size)
{
    size_t room = 2 * size;
    char *text = NEW(char, room + 1), *end = text;
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter != -1) {
        bool converted = iconv(converter, &bytes, &size, &end, &room) != SIZE_MAX;
        iconv_close(converter);
        if (converted)
            return text;
    }
    fail("standard input is not valid UTF-16");
    free(text);
    return NULL;
}

/* The caller frees the result. */
static char *read_sql(const char *typed)
{
    if (!is_standard_stream(typed))
        return format_text("%s", typed);
    char *bytes = NEW(char, SQL_BYTES + 1), *sql = NULL;
    size_t size = fread(bytes, 1, SQL_BYTES, stdin);
    if (ferror(stdin))
        fail_on_file("read", "standard input");
    else if (size == SQL_BYTES)
        fail("standard input is too long for a query");
    else if (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0)
        sql = from_utf16(bytes, size);
    else if (strlen(bytes) < size)
        fail("standard input holds a NUL byte, so it is not SQL");
    else
        sql = format_text("%s", bytes);
    free(bytes);
    return sql;
}

/* A value is a number only if JSON would write it that way, so that 007 and 1st stay text. */
static void read_value(Throng__V1__Value *value, const char *text, bool may_be_number)
{
    json_t *number = may_be_number ? json_loads(text, JSON_DECODE_ANY, NULL) : NULL;
    if (json_is_integer(number)) {
        value->kind_case = THRONG__V1__VALUE__KIND_INTEGER;
        value->integer = json_integer_value(number);
    } else if (json_is_real(number)) {
        value->kind_case = THRONG__V1__VALUE__KIND_REAL;
        value->real = json_real_value(number);
    } else {
        value->kind_case = THRONG__V1__VALUE__KIND_TEXT;
        value->text = wire_text(text);
    }
    json_decref(number);
}

static const WireReply *send_query(Daemon *daemon, char *sql, const QueryOptions *options)
{
    size_t untyped = options->parameters.count, count = untyped + options->texts.count;
    Throng__V1__Value **values = messages_new(&throng__v1__value__descriptor, count);
    Throng__V1__Query query = THRONG__V1__QUERY__INIT;
    query.sql = sql;
    query.seconds = (float)options->seconds;
    query.megabytes = (uint32_t)options->megabytes.value;
    query.parameters = messages_new(&throng__v1__parameter__descriptor, count);
    query.n_parameters = count;
    for (size_t i = 0; i < count; i++) {
        const char *given =
            i < untyped ? options->parameters.items[i] : options->texts.items[i - untyped];
        const char *name = given + strspn(given, ":@$?"), *equals = strchr(name, '=');
        query.parameters[i]->name = format_text("%.*s", (int)(equals - name), name);
        query.parameters[i]->value = values[i];
        read_value(values[i], equals + 1, i < untyped);
    }
    const WireReply *reply = DAEMON_CALL(daemon, QUERY, query, &query, ROWS);
    if (!reply && strstr(daemon->error.message, "stopped at its"))
        fail("--timeout and --memory raise the limits; `throng export` has none");
    for (size_t i = 0; i < count; i++)
        free(query.parameters[i]->name);
    free(query.parameters);
    free(values);
    return reply;
}

static bool copy_pages(Daemon *daemon, const WireReply *reply, RowWriter *rows)
{
    while (reply && row_writer_add(rows, reply->rows)) {
        if (!reply->rows->more)
            return true;
        reply = DAEMON_CALL(daemon, NEXT_ROWS, next_rows, EMPTY_BODY, ROWS);
    }
    return false;
}

static bool command_query(Daemon *daemon, const CommandLine *line)
{
    const QueryOptions *options = line->options;
    const char *path = options->output.csv;
    if (path && line->json)
        return fail("give --csv or --json, not both");
    Output csv = {0};
    RowWriter rows = {.format = line->json ? ROWS_AS_JSON : ROWS_AS_TABLE, .csv = &csv};
    if (path)
        rows.format = ROWS_AS_CSV;
    char *sql = read_sql(argument(line, 0));
    bool ok = sql && output_open(&csv, path) && outputs_are_distinct(&options->output, line) &&
              copy_pages(daemon, send_query(daemon, sql, options), &rows);
    free(sql);
    row_writer_free(&rows);
    return output_close(&csv) && ok;
}

DEFINE_COMMAND(
    query, "SQL", "Ask the archive a question", NEED_STORED_RUNS, OPTIONS(QueryOptions, FLAGS),
    .notes = "SQL is one SELECT, or - for standard input. The tables are runs, results, agents,\n"
             "events, orders, arrivals, collisions, metrics and positions.\n\n"
             "  throng query \"SELECT time, x, y FROM positions WHERE run = 1 AND agent = :a\" \\\n"
             "               --param a=7");
