/* throng query */
#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/rows.h"
#include "cli/formats/trajectory.h"
#include "cli/report.h"

enum {
    SQL_BYTES = 1 << 20
};

typedef struct Argument {
    Throng__V1__Parameter parameter;
    Throng__V1__Value value;
} Argument;

/* PowerShell and Notepad save that. SQLite itself passes over the mark at the start. */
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

/* The caller frees it. */
static char *read_sql(const char *argument)
{
    if (strcmp(argument, "-") != 0)
        return format_text("%s", argument);
    char *bytes = NEW(char, SQL_BYTES + 1), *sql = NULL;
    size_t size = fread(bytes, 1, SQL_BYTES, stdin);
    if (ferror(stdin))
        fail("cannot read standard input: %s", strerror(errno));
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

/* It is a number only as JSON would write one, so that 007 and 1st stay text. */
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

static void add_parameters(Throng__V1__Query *query, Argument *arguments, const Texts *given,
                           bool may_be_numbers)
{
    for (size_t i = 0; i < given->count; i++) {
        const char *name = given->items[i] + strspn(given->items[i], ":@$?");
        size_t length = strcspn(name, "=");
        Argument *argument = &arguments[query->n_parameters];
        *argument = (Argument){THRONG__V1__PARAMETER__INIT, THRONG__V1__VALUE__INIT};
        argument->parameter.name = format_text("%.*s", (int)length, name);
        argument->parameter.value = &argument->value;
        read_value(&argument->value, name + length + 1, may_be_numbers);
        query->parameters[query->n_parameters++] = &argument->parameter;
    }
}

static const Throng__V1__Reply *ask(Daemon *daemon, char *sql, const Options *options)
{
    size_t count = options->parameters.count + options->texts.count;
    Argument *arguments = NEW(Argument, count);
    Throng__V1__Query query = THRONG__V1__QUERY__INIT;
    query.sql = sql;
    query.seconds = (float)options->query_seconds;
    query.megabytes = (uint32_t)options->megabytes.value;
    query.parameters = NEW(Throng__V1__Parameter *, count);
    add_parameters(&query, arguments, &options->parameters, true);
    add_parameters(&query, arguments, &options->texts, false);
    const Throng__V1__Reply *reply = DAEMON_CALL(daemon, WIRE_REQUEST(QUERY, query, &query), ROWS);
    if (!reply && strstr(daemon->error.message, "stopped at its"))
        fail("--timeout and --memory raise the limits; `throng export` has none");
    for (size_t i = 0; i < count; i++)
        free(arguments[i].parameter.name);
    free(query.parameters);
    free(arguments);
    return reply;
}

static bool copy_pages(Daemon *daemon, const Throng__V1__Reply *reply, Rows *rows)
{
    while (reply && rows_write(rows, reply->rows)) {
        if (!reply->rows->more)
            return true;
        reply = DAEMON_CALL(daemon, WIRE_REQUEST(NEXT_ROWS, next_rows, NOTHING), ROWS);
    }
    return false;
}

bool command_query(Daemon *daemon, const Options *options)
{
    if (options->csv && options->json)
        return fail("give --csv or --json, not both");
    Output csv = {0};
    Rows rows = {
        .format = options->csv    ? ROWS_AS_CSV
                  : options->json ? ROWS_AS_JSON
                                  : ROWS_AS_TABLE,
        .csv = &csv,
    };
    char *sql = read_sql(options->arguments.items[0]);
    bool ok = sql && output_open(&csv, options->csv) && outputs_are_distinct(options) &&
              copy_pages(daemon, ask(daemon, sql, options), &rows);
    free(sql);
    rows_free(&rows);
    return output_close(&csv) && ok;
}
