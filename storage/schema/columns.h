/* Reads a column of the present row. A function that takes an arena copies the value into it. */
#pragma once

#include "storage/schema/sql.h"

/* Valid until the statement moves on. NULL gives "". */
static inline const char *column_peek_text(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

static inline const char *column_text(sqlite3_stmt *row, int column, Arena *arena)
{
    return arena_copy_text(arena, column_peek_text(row, column));
}

static inline Blob column_blob(sqlite3_stmt *row, int column, Arena *arena)
{
    Blob blob = sql_column_blob(row, column);
    return (Blob){copy_to_arena(arena, blob.data, blob.size), blob.size};
}

static inline bool column_is_null(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL;
}

static inline uint64_t column_unsigned(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}

static inline uint64_t column_frame(sqlite3_stmt *row, int column)
{
    return column_is_null(row, column) ? ARCHIVE_NEVER : column_unsigned(row, column);
}

static inline double column_real(sqlite3_stmt *row, int column)
{
    return column_is_null(row, column) ? NAN : sqlite3_column_double(row, column);
}
