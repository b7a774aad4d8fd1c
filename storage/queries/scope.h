/* A scope: an archive as it looks to someone who may see only some worlds.
 *
 * A scope is an empty database, with a virtual table for each table of the archive that forwards
 * the rows of those worlds' runs. Views would be simpler, but SQLite may try a user's condition on
 * a row before the view's own, and an error or a delay would then reveal that row. */
#pragma once

#include "storage/queries/query.h"

typedef struct ScopedTable {
    const char *name;
    const char *condition; /* for a row to be seen; it may call sees_world(name) */
} ScopedTable;

/* The arguments must outlive the connection, which the caller closes. */
sqlite3 *scope_open(sqlite3 *source, const ScopedTable *tables, size_t count, const QueryDef *def,
                    Error *error);
