/* An open archive as storage's own files see it: one shared connection that writes, and a new
 * connection for each read, so that readers wait neither for each other nor for the writer. */
#pragma once

#include <pthread.h>

#include "storage/schema/columns.h"
#include "storage/schema/retention.h"

struct Archive {
    char *path; /* absolute */
    int file;   /* for locks.h */
    pthread_mutex_t db_mutex;
    sqlite3 *db; /* the shared connection */
    struct ArchiveWriter *writer;
    Retention retention;
};

#define JOB_HAS_NOT_ENDED "state IN ('queued', 'running', 'sent')"

/* A transaction on the shared connection. db_end must follow, whatever db_begin returns. It commits
 * if `ok`, and returns whether it did. */
bool db_begin(Archive *archive, Error *error);
bool db_end(Archive *archive, bool ok, Error *error);

/* sql_run_once as a transaction. db_change gives the rows that the last statement changed, or
 * -1. */
bool db_write(Archive *archive, const char *statement, SqlRow row, Error *error);
int db_change(Archive *archive, const char *statement, SqlRow row, Error *error);

/* sql_integer on the shared connection, for what is asked too often to open another. */
bool db_integer(Archive *archive, const char *query, SqlRow row, int64_t *value, Error *error);

/* A read-only connection, which the caller closes. The second is null for an unknown run too. */
sqlite3 *db_open_reader(Archive *archive, Error *error);
sqlite3 *db_open_run_reader(Archive *archive, RunId run, Error *error);

/* A query for a list of structs. Its parameters are an id, and a Range's `first` and `limit`. */
typedef struct ListQuery {
    const char *sql;
    void (*read)(sqlite3_stmt *row, Arena *arena, void *item);
    size_t item_size;
    bool of_run; /* the id is a run's, which db_list requires to exist */
} ListQuery;

static const Range EVERYTHING = {0, SIZE_MAX};

/* Both return the items, in the arena, or null after a failure. db_list opens its own reader. */
void *read_list(sqlite3 *db, const ListQuery *query, int64_t id, Range range, Arena *arena,
                size_t *count, Error *error);
void *db_list(Archive *archive, const ListQuery *query, int64_t id, Range range, Arena *arena,
              size_t *count, Error *error);

/* Fills in a result's metrics. The query gives a name and a value, for the id ?1, up to ?3 rows. */
bool read_metrics(sqlite3 *db, const char *sql, int64_t id, Arena *arena, RunResult *result,
                  Error *error);
