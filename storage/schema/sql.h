/* SQLite calls with bound values and this project's errors. No value is ever spliced into SQL. */
#pragma once

#ifdef THRONG_EXTENSION /* the extension calls the SQLite of the program that loaded it */
#include <sqlite3ext.h>
SQLITE_EXTENSION_INIT3
#else
#include <sqlite3.h>
#endif

#include "storage/schema/records.h"

/* Borrows its text or bytes until the statement is reset. */
typedef struct SqlValue {
    int type; /* SQLITE_INTEGER and so on */
    union {
        int64_t integer;
        double real;
        const char *text;
        Blob blob;
    };
} SqlValue;

typedef struct SqlRow {
    const SqlValue *values;
    size_t count;
} SqlRow;

#define SQL_INT(value)  ((SqlValue){SQLITE_INTEGER, .integer = (int64_t)(value)})
#define SQL_REAL(value) ((SqlValue){SQLITE_FLOAT, .real = (value)}) /* NaN becomes NULL */
#define SQL_TEXT(value) ((SqlValue){SQLITE_TEXT, .text = (value)})
#define SQL_BLOB(value) ((SqlValue){SQLITE_BLOB, .blob = (value)})
#define SQL_NULL        ((SqlValue){.type = SQLITE_NULL})

#define SQL_ROW(...)  ((SqlRow){(SqlValue[]){__VA_ARGS__}, COUNT_OF(((SqlValue[]){__VA_ARGS__}))})
#define SQL_NO_VALUES ((SqlRow){0})

/* The outcome of moving to the next row. */
typedef enum Next {
    NEXT_FAILED,
    NEXT_FOUND,
    NEXT_DONE,
} Next;

/* SQLite's integers are signed, so UINT64_MAX for "no end" has to become INT64_MAX. */
static inline int64_t sql_saturate(uint64_t value)
{
    return value > INT64_MAX ? INT64_MAX : (int64_t)value;
}

/* `flags` are sqlite3_open_v2's. The connection is for one thread at a time. */
sqlite3 *sql_open(const char *path, int flags, Error *error);

/* Copies the connection's last error, and returns false. */
bool sql_fail(sqlite3 *db, Error *error);

bool sql_script(sqlite3 *db, const char *statements, Error *error);
sqlite3_stmt *sql_prepare(sqlite3 *db, const char *text, Error *error);

/* Resets the statement, and binds as many of the values as it has parameters. */
bool sql_bind(sqlite3_stmt *statement, SqlRow row, Error *error);
Next sql_next(sqlite3_stmt *statement, Error *error);

/* Runs a statement as far as its first row, if it has any. */
bool sql_run(sqlite3_stmt *statement, SqlRow row, Error *error);

/* sql_run for each statement of a text. */
bool sql_run_once(sqlite3 *db, const char *text, SqlRow row, Error *error);

/* Prepares, binds and steps to the first row. The caller always finalizes `statement`. */
Next sql_first(sqlite3 *db, const char *text, SqlRow row, sqlite3_stmt **statement, Error *error);

/* The first column of the first row; 0 if there is none. */
bool sql_integer(sqlite3 *db, const char *text, SqlRow row, int64_t *value, Error *error);

/* Both are valid until the statement moves on, and empty for NULL. */
const char *sql_column_text(sqlite3_stmt *statement, int column);
Blob sql_column_blob(sqlite3_stmt *statement, int column);

/* sql_end commits if `ok` and otherwise rolls back. It returns whether it committed. */
bool sql_begin(sqlite3 *db, Error *error);
bool sql_end(sqlite3 *db, bool ok, Error *error);
