/* Runs a user's SQL on a read-only connection of its own, under an authorizer, a deadline and a
 * memory limit. */
#include "storage/queries/query.h"

#include <stdio.h>

#include "base/clock.h"
#include "storage/queries/memory_limit.h"
#include "storage/queries/samples.h"
#include "storage/queries/scope.h"

enum {
    STEPS_BETWEEN_CHECKS = 500, /* of SQLite's virtual machine */
    SQL_BYTES = 256 << 10,
    /* One call of a function cannot be interrupted, so its arguments must be small. */
    VALUE_BYTES = 256 << 10,
    PATTERN_BYTES = 1000,
};

/* The unary plus keeps SQLite from choosing an index for these conditions over the user's own. */
#define OF_SEEN_RUN   "+run IN (SELECT id FROM runs WHERE sees_world(world))"
#define OF_SEEN_SWEEP "+sweep IN (SELECT id FROM sweeps WHERE sees_world(world))"

/* Any other table, such as `tokens`, is hidden. */
static const ScopedTable TABLES[] = {
    {"runs", "sees_world(world)"},
    {"results", "sees_world(world)"},
    {"agents", OF_SEEN_RUN},
    {"events", OF_SEEN_RUN},
    {"orders", OF_SEEN_RUN},
    {"arrivals", OF_SEEN_RUN},
    {"collisions", OF_SEEN_RUN},
    {"metrics", OF_SEEN_RUN},
    {"positions", OF_SEEN_RUN},
    {"chunks", OF_SEEN_RUN},
    {"legs", OF_SEEN_RUN},
    {"sweeps", "sees_world(world)"},
    {"jobs", OF_SEEN_SWEEP},
    {"job_metrics", "+job IN (SELECT id FROM jobs WHERE " OF_SEEN_SWEEP ")"},
};

/* Every other built-in virtual table reveals something of the file or of the process. */
static const char *MODULES_KEPT[] = {"positions", "json_each", "json_tree", NULL};

typedef struct RunningQuery {
    const QueryDef *def;
    Arena *arena;
    sqlite3 *source; /* the archive */
    sqlite3 *db;     /* runs the user's SQL: `source`, or a scope of it */
    sqlite3_stmt *statement;
    ARRAY(const char *) hidden;
    double deadline;
    MemoryLimit memory_limit;
    Error refusal; /* why SQLite was made to fail; its own message says less */
} RunningQuery;

static bool list_hidden_tables(RunningQuery *query, Error *error)
{
    sqlite3_stmt *names = sql_prepare(
        query->source, "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')", error);
    Next next = NEXT_FAILED;
    while (names && (next = sql_next(names, error)) == NEXT_FOUND) {
        const char *name = (const char *)sqlite3_column_text(names, 0);
        size_t i = 0;
        while (name && i < COUNT_OF(TABLES) && strcmp(TABLES[i].name, name) != 0)
            i++;
        if (i == COUNT_OF(TABLES))
            ARRAY_PUSH(&query->hidden, arena_copy_text(query->arena, name));
    }
    sqlite3_finalize(names);
    return next == NEXT_DONE;
}

static bool may_read(RunningQuery *query, const char *table)
{
    /* Statements prepared after the user's come from `positions`, which needs hidden tables. */
    for (size_t i = 0; !query->statement && i < query->hidden.count; i++)
        if (sqlite3_stricmp(query->hidden.items[i], table) == 0)
            return error_set(&query->refusal, ERROR_INVALID, "a query may not read the table %s",
                             query->hidden.items[i]);
    return true;
}

static bool refuse(RunningQuery *query, const char *what)
{
    return error_set(&query->refusal, ERROR_INVALID, "a query may only read: %s is not allowed",
                     what);
}

static bool is_allowed(RunningQuery *query, int action, const char *first, const char *second)
{
    switch (action) {
    case SQLITE_SELECT:
    case SQLITE_RECURSIVE:
        return true;
    case SQLITE_READ:
        return may_read(query, first);
    case SQLITE_FUNCTION:
        return (strcmp(second, "load_extension") != 0 && strcmp(second, "fts3_tokenizer") != 0) ||
               refuse(query, second);
    case SQLITE_ATTACH:
        return refuse(query, "ATTACH");
    case SQLITE_PRAGMA:
        return refuse(query, "PRAGMA");
    case SQLITE_TRANSACTION:
    case SQLITE_SAVEPOINT:
        return refuse(query, "a transaction");
    case SQLITE_INSERT:
    case SQLITE_UPDATE: /* asked as a virtual table is declared, though nothing is written */
        return strcmp(first, "sqlite_master") == 0 || refuse(query, "writing");
    default:
        return refuse(query, "writing");
    }
}

static int authorize(void *query, int action, const char *first, const char *second,
                     const char *database, const char *view)
{
    (void)database, (void)view;
    if (action == SQLITE_READ && strcmp(first, "sweeps") == 0 && strcmp(second, "key") == 0)
        return SQLITE_IGNORE; /* a sweep's key is the cluster's secret, and reads as NULL */
    return is_allowed(query, action, first, second) ? SQLITE_OK : SQLITE_DENY;
}

static int must_stop(void *context)
{
    RunningQuery *query = context;
    const QueryDef *def = query->def;
    if (clock_seconds() > query->deadline)
        error_set(&query->refusal, ERROR_LIMIT, "the query was stopped at its time limit of %g s",
                  def->seconds);
    else if (def->is_cancelled && def->is_cancelled(def->context))
        error_set(&query->refusal, ERROR_STATE, "the query was cancelled");
    return query->refusal.code != ERROR_NONE;
}

static bool open_connections(RunningQuery *query, Archive *archive, Error *error)
{
    const QueryDef *def = query->def;
    query->db = query->source = archive_connect(archive, error);
    /* One snapshot for the whole query, also where it is made of several statements. */
    if (!query->source || !sql_script(query->source, "BEGIN", error) ||
        !list_hidden_tables(query, error))
        return false;
    sqlite3_drop_modules(query->source, MODULES_KEPT);
    if (def->sees_world)
        query->db = scope_open(query->source, TABLES, COUNT_OF(TABLES), def, error);
    /* Sorting in memory counts against the memory limit; on disk nothing would bound it. */
    if (!query->db || !sql_script(query->db, "PRAGMA temp_store = MEMORY", error))
        return false;
    sqlite3_limit(query->db, SQLITE_LIMIT_SQL_LENGTH, SQL_BYTES);
    sqlite3_limit(query->db, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, PATTERN_BYTES);
    sqlite3_limit(query->db, SQLITE_LIMIT_ATTACHED, 0);
    sqlite3_set_authorizer(query->db, authorize, query);
    sqlite3_progress_handler(query->source, STEPS_BETWEEN_CHECKS, must_stop, query);
    sqlite3_progress_handler(query->db, STEPS_BETWEEN_CHECKS, must_stop, query);
    return true;
}

/* Sets the most telling error for SQLite's last failure, and returns false. */
static bool explain_failure(RunningQuery *query, Error *error)
{
    int code = sqlite3_errcode(query->db), offset = sqlite3_error_offset(query->db);
    const char *message = sqlite3_errmsg(query->db);
    if (query->memory_limit.exceeded)
        return error_set(error, ERROR_LIMIT, "the query was stopped at its memory limit of %zu MB",
                         query->def->bytes >> 20);
    if (query->refusal.code != ERROR_NONE) {
        *error = query->refusal;
        return false;
    }
    if (code == SQLITE_TOOBIG)
        return error_set(error, ERROR_LIMIT, "a query, and each value in it, is limited to %d KB",
                         VALUE_BYTES >> 10);
    if (offset >= 0 && !query->statement)
        return error_set(error, ERROR_INVALID, "%s, at byte %d of the query", message, offset + 1);
    return error_set(error, code == SQLITE_ERROR ? ERROR_INVALID : ERROR_IO, "%s", message);
}

static bool holds_a_statement(sqlite3 *db, const char *sql)
{
    sqlite3_stmt *statement = NULL;
    bool holds = sqlite3_prepare_v2(db, sql, -1, &statement, NULL) != SQLITE_OK || statement;
    sqlite3_finalize(statement);
    return holds;
}

static bool prepare(RunningQuery *query, Error *error)
{
    const char *rest;
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(query->db, query->def->sql, -1, &statement, &rest) != SQLITE_OK)
        return explain_failure(query, error);
    query->statement = statement;
    if (!statement)
        return error_set(error, ERROR_INVALID, "the query is empty");
    /* SQLite does not ask the authorizer about VACUUM. */
    if (!sqlite3_stmt_readonly(statement) || sqlite3_column_count(statement) == 0)
        return refuse(query, "writing") || explain_failure(query, error);
    sqlite3_limit(query->db, SQLITE_LIMIT_LENGTH, VALUE_BYTES);
    return !holds_a_statement(query->db, rest) ||
           error_set(error, ERROR_INVALID, "a query is one statement, and this has more");
}

/* Counts from 1; 0 if the statement has no such parameter. */
static int parameter_index(sqlite3_stmt *statement, const char *name)
{
    for (int index = 1; index <= sqlite3_bind_parameter_count(statement); index++) {
        char number[16];
        snprintf(number, sizeof number, "%d", index);
        const char *spelling = sqlite3_bind_parameter_name(statement, index);
        if (strcmp(spelling ? spelling + 1 : number, name) == 0)
            return index;
    }
    return 0;
}

static bool bind_parameters(RunningQuery *query, Error *error)
{
    size_t count = (size_t)sqlite3_bind_parameter_count(query->statement);
    if (count > QUERY_PARAMETER_LIMIT || query->def->parameter_count > QUERY_PARAMETER_LIMIT)
        return error_set(error, ERROR_LIMIT, "a query has at most %d parameters",
                         QUERY_PARAMETER_LIMIT);
    SqlValue *values = ARENA_NEW(query->arena, SqlValue, count);
    for (size_t i = 0; i < query->def->parameter_count; i++) {
        const QueryParameter *parameter = &query->def->parameters[i];
        int index = parameter_index(query->statement, parameter->name);
        if (index == 0)
            return error_set(error, ERROR_INVALID, "the query has no parameter \"%s\"",
                             parameter->name);
        values[index - 1] = parameter->value;
    }
    for (int index = 1; index <= (int)count; index++) {
        const char *spelling = sqlite3_bind_parameter_name(query->statement, index);
        if (values[index - 1].type == 0)
            return spelling ? error_set(error, ERROR_INVALID, "parameter %s has no value", spelling)
                            : error_set(error, ERROR_INVALID, "parameter %d has no value", index);
    }
    return sql_bind(query->statement, (SqlRow){values, count}, error) ||
           explain_failure(query, error);
}

static SqlValue column_value(sqlite3_stmt *statement, int column)
{
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
        return SQL_INT(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        return SQL_REAL(sqlite3_column_double(statement, column));
    case SQLITE_TEXT:
        return SQL_TEXT(sql_column_text(statement, column));
    case SQLITE_BLOB:
        return SQL_BLOB(sql_column_blob(statement, column));
    default:
        return SQL_NULL;
    }
}

static bool read_rows(RunningQuery *query, ColumnNames *columns, Error *error)
{
    sqlite3_stmt *statement = query->statement;
    size_t count = (size_t)sqlite3_column_count(statement);
    *columns = (ColumnNames){ARENA_NEW(query->arena, const char *, count), count};
    for (size_t i = 0; i < count; i++) {
        const char *name = sqlite3_column_name(statement, (int)i);
        columns->items[i] = arena_copy_text(query->arena, name ? name : "");
    }
    SqlValue *values = ARENA_NEW(query->arena, SqlValue, count);
    int code;
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
        for (size_t i = 0; i < count; i++)
            values[i] = column_value(statement, (int)i);
        size_t kept = query->def->take_row(query->def->context, (SqlRow){values, count});
        if (!memory_limit_take(&query->memory_limit, (int64_t)kept) || query->memory_limit.exceeded)
            break;
    }
    return code == SQLITE_DONE || explain_failure(query, error);
}

bool archive_query(Archive *archive, const QueryDef *def, Arena *arena, ColumnNames *columns,
                   Error *error)
{
    RunningQuery query = {
        .def = def,
        .arena = arena,
        .deadline = clock_seconds() + def->seconds,
        .memory_limit = {.bytes_left = (int64_t)def->bytes},
    };
    bool ok = open_connections(&query, archive, error);
    memory_limit_set(&query.memory_limit);
    ok = ok && prepare(&query, error) && bind_parameters(&query, error) &&
         read_rows(&query, columns, error);
    memory_limit_set(NULL);

    sqlite3_finalize(query.statement);
    if (query.db != query.source)
        sqlite3_close(query.db);
    sqlite3_close(query.source);
    ARRAY_FREE(&query.hidden);
    return ok;
}
