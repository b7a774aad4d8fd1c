/* Runs a user's SQL: it may only read, only the documented tables, and only for so long. */
#pragma once

#include "storage/schema/sql.h"

enum {
    QUERY_PARAMETER_LIMIT = 1000
};

typedef struct QueryParameter {
    const char *name; /* without its prefix; for a `?`, its number */
    SqlValue value;
} QueryParameter;

typedef struct QueryDef {
    const char *sql;
    const QueryParameter *parameters;
    size_t parameter_count;
    double seconds;
    size_t bytes; /* for SQLite's work, and for what `take_row` keeps */

    void *context;                                       /* for the three callbacks */
    bool (*sees_world)(void *context, const char *name); /* null shows every run */
    bool (*is_cancelled)(void *context);                 /* may be null */
    /* Returns how many bytes it has kept. */
    size_t (*take_row)(void *context, SqlRow row);
} QueryDef;

typedef ARCHIVE_LIST(const char *) ColumnNames;

/* Runs the query to its end on the calling thread. After a failure, discard the rows taken. */
bool archive_query(Archive *archive, const QueryDef *def, Arena *arena, ColumnNames *columns,
                   Error *error);
