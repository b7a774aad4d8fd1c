/* Runs a user's SQL: it may only read, only the documented tables, and only for so long. */
#pragma once

#include "storage/sql.h"

enum {
    QUERY_PARAMETER_LIMIT = 1000
};

typedef struct QueryParameter {
    const char *name; /* without its prefix; the number of a `?` */
    SqlValue value;
} QueryParameter;

typedef struct QueryDef {
    const char *sql;
    const QueryParameter *parameters;
    size_t parameter_count;
    double seconds;
    size_t bytes; /* for SQLite's work, and for what `take_row` keeps */

    void *context;                                       /* for the next three */
    bool (*sees_world)(void *context, const char *name); /* null: it sees every run */
    bool (*is_cancelled)(void *context);                 /* may be null */
    /* Returns how many bytes it has kept. */
    size_t (*take_row)(void *context, SqlRow row);
} QueryDef;

typedef ARCHIVE_LIST(const char *) ColumnNames;

/* Runs it to its end on the calling thread. After a failure, the rows taken count for nothing. */
bool archive_query(Archive *archive, const QueryDef *def, Arena *arena, ColumnNames *columns,
                   Error *error);
