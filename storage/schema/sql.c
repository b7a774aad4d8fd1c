#include "storage/schema/sql.h"

enum {
    BUSY_TIMEOUT_MS = 30000 /* how long another process may hold the write lock */
};

sqlite3 *sql_open(const char *path, int flags, Error *error)
{
    sqlite3 *db = NULL;
    if (sqlite3_open_v2(path, &db, flags | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        sql_fail(db, error);
        sqlite3_close(db);
        return NULL;
    }
    sqlite3_busy_timeout(db, BUSY_TIMEOUT_MS);
    /* An archive may come from someone else, so its views and triggers get no risky functions. */
    sqlite3_db_config(db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    return db;
}

bool sql_fail(sqlite3 *db, Error *error)
{
    int cause = sqlite3_errcode(db) == SQLITE_IOERR ? sqlite3_system_errno(db) : 0;
    if (cause)
        return error_set(error, ERROR_IO, "%s (%s)", sqlite3_errmsg(db), strerror(cause));
    return error_set(error, ERROR_IO, "%s", sqlite3_errmsg(db));
}

bool sql_script(sqlite3 *db, const char *statements, Error *error)
{
    return sqlite3_exec(db, statements, NULL, NULL, NULL) == SQLITE_OK || sql_fail(db, error);
}

sqlite3_stmt *sql_prepare(sqlite3 *db, const char *text, Error *error)
{
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(db, text, -1, &statement, NULL) != SQLITE_OK)
        sql_fail(db, error);
    return statement;
}

static int bind_value(sqlite3_stmt *statement, int index, const SqlValue *value)
{
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, index, value->integer);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(statement, index, value->real);
    case SQLITE_TEXT:
        return sqlite3_bind_text(statement, index, value->text ? value->text : "", -1,
                                 SQLITE_STATIC);
    case SQLITE_BLOB:
        return sqlite3_bind_blob64(statement, index, value->blob.size ? value->blob.data : "",
                                   value->blob.size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

bool sql_bind(sqlite3_stmt *statement, SqlRow row, Error *error)
{
    sqlite3_reset(statement);
    size_t parameters = (size_t)sqlite3_bind_parameter_count(statement);
    for (size_t i = 0; i < row.count && i < parameters; i++) {
        if (bind_value(statement, (int)i + 1, &row.values[i]) != SQLITE_OK)
            return sql_fail(sqlite3_db_handle(statement), error);
    }
    return true;
}

Next sql_next(sqlite3_stmt *statement, Error *error)
{
    int code = sqlite3_step(statement);
    if (code == SQLITE_ROW)
        return NEXT_FOUND;
    if (code == SQLITE_DONE)
        return NEXT_DONE;
    sql_fail(sqlite3_db_handle(statement), error);
    return NEXT_FAILED;
}

bool sql_run(sqlite3_stmt *statement, SqlRow row, Error *error)
{
    return sql_bind(statement, row, error) && sql_next(statement, error) != NEXT_FAILED;
}

Next sql_first(sqlite3 *db, const char *text, SqlRow row, sqlite3_stmt **statement, Error *error)
{
    *statement = sql_prepare(db, text, error);
    bool bound = *statement && sql_bind(*statement, row, error);
    return bound ? sql_next(*statement, error) : NEXT_FAILED;
}

bool sql_run_once(sqlite3 *db, const char *text, SqlRow row, Error *error)
{
    bool ok;
    do {
        sqlite3_stmt *statement;
        if (sqlite3_prepare_v2(db, text, -1, &statement, &text) != SQLITE_OK)
            return sql_fail(db, error);
        ok = sql_run(statement, row, error);
        sqlite3_finalize(statement);
    } while (ok && *text);
    return ok;
}

bool sql_integer(sqlite3 *db, const char *text, SqlRow row, int64_t *value, Error *error)
{
    sqlite3_stmt *statement;
    Next next = sql_first(db, text, row, &statement, error);
    *value = next == NEXT_FOUND ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return next != NEXT_FAILED;
}

const char *sql_column_text(sqlite3_stmt *statement, int column)
{
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return text ? text : "";
}

Blob sql_column_blob(sqlite3_stmt *statement, int column)
{
    const void *data = sqlite3_column_blob(statement, column);
    return (Blob){data ? data : "", data ? (size_t)sqlite3_column_bytes(statement, column) : 0};
}

bool sql_begin(sqlite3 *db, Error *error)
{
    return sql_script(db, "BEGIN IMMEDIATE", error);
}

bool sql_end(sqlite3 *db, bool ok, Error *error)
{
    if (ok && sql_script(db, "COMMIT", error))
        return true;
    sqlite3_exec(db, "ROLLBACK", NULL, NULL, NULL);
    return false;
}
