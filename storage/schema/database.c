#include "storage/schema/database.h"

static const char WRITE_FAILED[] = "cannot write to the archive";

Transaction transaction_begin(Archive *archive, Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    return (Transaction){.archive = archive, .ok = sql_begin(archive->db, error), .error = error};
}

int64_t transaction_run(Transaction *transaction, const char *statements, SqlRow row)
{
    sqlite3 *db = transaction->archive->db;
    transaction->ok = transaction->ok && sql_run_once(db, statements, row, transaction->error);
    return sqlite3_last_insert_rowid(db);
}

static sqlite3_stmt *prepare_once(Transaction *transaction, const char *text)
{
    for (size_t i = 0; i < transaction->prepared.count; i++)
        if (strcmp(sqlite3_sql(transaction->prepared.items[i]), text) == 0)
            return transaction->prepared.items[i];
    sqlite3_stmt *statement = sql_prepare(transaction->archive->db, text, transaction->error);
    ARRAY_PUSH(&transaction->prepared, statement);
    return statement;
}

void transaction_insert(Transaction *transaction, const char *statement, SqlRow row)
{
    sqlite3_stmt *insert = transaction->ok ? prepare_once(transaction, statement) : NULL;
    transaction->ok = insert && sql_run(insert, row, transaction->error);
}

static bool commit(Transaction *transaction)
{
    for (size_t i = 0; i < transaction->prepared.count; i++)
        sqlite3_finalize(transaction->prepared.items[i]);
    ARRAY_FREE(&transaction->prepared);
    bool ok = sql_end(transaction->archive->db, transaction->ok, transaction->error);
    pthread_mutex_unlock(&transaction->archive->db_mutex);
    return ok;
}

bool transaction_end(Transaction *transaction)
{
    return commit(transaction) || error_prefix(transaction->error, WRITE_FAILED);
}

int db_change(Archive *archive, const char *statement, SqlRow row, Error *error)
{
    Transaction transaction = transaction_begin(archive, error);
    transaction_run(&transaction, statement, row);
    int changed = sqlite3_changes(archive->db);
    return commit(&transaction) ? changed : -1;
}

bool db_write(Archive *archive, const char *statement, SqlRow row, Error *error)
{
    return db_change(archive, statement, row, error) >= 0 || error_prefix(error, WRITE_FAILED);
}

bool db_integer(Archive *archive, const char *query, SqlRow row, int64_t *value, Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    bool ok = sql_integer(archive->db, query, row, value, error);
    pthread_mutex_unlock(&archive->db_mutex);
    return ok;
}

sqlite3 *db_open_reader(Archive *archive, Error *error)
{
    return sql_open(archive->path, SQLITE_OPEN_READONLY, error);
}

sqlite3 *db_open_run_reader(Archive *archive, RunId run, Error *error)
{
    sqlite3 *db = db_open_reader(archive, error);
    int64_t found;
    if (db &&
        sql_integer(db, "SELECT 1 FROM runs WHERE id = ?", SQL_ROW(SQL_INT(run)), &found, error) &&
        (found || error_set(error, ERROR_NOT_FOUND, "there is no run %lld", (long long)run)))
        return db;
    sqlite3_close(db);
    return NULL;
}

static void *select_and_close(sqlite3 *reader, const Select *select, SqlRow row, Arena *arena,
                              size_t *count, Error *error)
{
    *count = 0;
    void *records = reader ? select_all(reader, select, row, arena, count, error) : NULL;
    sqlite3_close(reader);
    return records;
}

void *db_page(Archive *archive, const Select *select, Range range, Arena *arena, size_t *count,
              Error *error)
{
    return select_and_close(db_open_reader(archive, error), select, PAGE_OF(0, range), arena, count,
                            error);
}

void *db_run_page(Archive *archive, const Select *select, RunId run, Range range, Arena *arena,
                  size_t *count, Error *error)
{
    return select_and_close(db_open_run_reader(archive, run, error), select, PAGE_OF(run, range),
                            arena, count, error);
}

bool read_metrics(sqlite3 *db, const char *sql, int64_t id, Arena *arena, RunResult *result,
                  Error *error)
{
    Select select = {sql,
                     sizeof(RunMetric),
                     {COLUMN(RunMetric, name, "name"), COLUMN(RunMetric, value, "value")}};
    result->metrics =
        select_all(db, &select, SQL_ROW(SQL_INT(id)), arena, &result->metric_count, error);
    return result->metrics;
}
