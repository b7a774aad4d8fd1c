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

/* A transaction on the shared connection, which it holds locked. After a failure every further
 * statement is skipped, so only transaction_end needs checking. */
typedef struct Transaction {
    Archive *archive;
    bool ok;
    Error *error;
    ARRAY(sqlite3_stmt *) prepared; /* by transaction_insert */
} Transaction;

Transaction transaction_begin(Archive *archive, Error *error);

/* As sql_run_once. Returns the rowid of the last row that was inserted. */
int64_t transaction_run(Transaction *transaction, const char *statements, SqlRow row);

/* Runs one statement, which stays prepared for the transaction's further rows. */
void transaction_insert(Transaction *transaction, const char *statement, SqlRow row);

/* Commits, or else rolls back and returns false. */
bool transaction_end(Transaction *transaction);

/* sql_run_once as a transaction. db_change gives the rows that the last statement changed, or
 * -1. */
bool db_write(Archive *archive, const char *statement, SqlRow row, Error *error);
int db_change(Archive *archive, const char *statement, SqlRow row, Error *error);

/* sql_integer on the shared connection, for what is asked too often to open another. */
bool db_integer(Archive *archive, const char *query, SqlRow row, int64_t *value, Error *error);

/* A read-only connection, which the caller closes. The second is null for an unknown run too. */
sqlite3 *db_open_reader(Archive *archive, Error *error);
sqlite3 *db_open_run_reader(Archive *archive, RunId run, Error *error);

/* The parameters of a query for a page: ?1 is the id of what the rows belong to, ?2 the first row,
 * and ?3 the limit. */
#define PAGE_OF(id, range)                                                                         \
    SQL_ROW(SQL_INT(id), SQL_INT(sql_saturate((range).first)), SQL_INT(sql_saturate((range).limit)))

static const Range EVERYTHING = {0, SIZE_MAX};

/* Both are select_all with PAGE_OF, on a reader of their own. The run must exist. */
void *db_page(Archive *archive, const Select *select, Range range, Arena *arena, size_t *count,
              Error *error);
void *db_run_page(Archive *archive, const Select *select, RunId run, Range range, Arena *arena,
                  size_t *count, Error *error);

/* Fills in a result's metrics. `sql` is as in a Select, and ?1 is `id`. */
bool read_metrics(sqlite3 *db, const char *sql, int64_t id, Arena *arena, RunResult *result,
                  Error *error);
