/* Reads the rows of a query into an array of structs. */
#pragma once

#include <string.h>

#include "storage/sql.h"

typedef void RowReader(sqlite3_stmt *row, Arena *arena, void *item);

/* A query whose parameters are an id, and then the first row and the limit of a Range. */
typedef struct Listing {
    const char *query;
    RowReader *read;
    size_t item_size;
} Listing;

static const Range EVERYTHING = {0, SIZE_MAX};

static inline const char *peek_text(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

static inline const char *get_text(sqlite3_stmt *row, int column, Arena *arena)
{
    return arena_copy_text(arena, peek_text(row, column));
}

static inline Blob get_blob(sqlite3_stmt *row, int column, Arena *arena)
{
    Blob blob = sql_column_blob(row, column);
    return (Blob){memcpy(arena_new(arena, blob.size, 1), blob.data, blob.size), blob.size};
}

static inline bool is_null(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL;
}

static inline uint64_t get_unsigned(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}

static inline uint64_t get_frame(sqlite3_stmt *row, int column)
{
    return is_null(row, column) ? ARCHIVE_NEVER : get_unsigned(row, column);
}

static inline double get_real(sqlite3_stmt *row, int column)
{
    return is_null(row, column) ? NAN : sqlite3_column_double(row, column);
}

/* A name and a value, as a RunMetric. */
RowReader read_metric;

/* Returns the items, in the arena, or null after a failure. */
void *read_list(sqlite3 *db, const Listing *listing, int64_t id, Range range, Arena *arena,
                size_t *count, Error *error);
