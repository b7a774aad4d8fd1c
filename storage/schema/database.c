/* Transactions on an archive's shared connection, and reads on connections of their own. */
#include "storage/schema/database.h"

static const char WRITE_FAILED[] = "cannot write to the archive";

bool db_begin(Archive *archive, Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    return sql_begin(archive->db, error);
}

static bool end_transaction(Archive *archive, bool ok, Error *error)
{
    ok = sql_end(archive->db, ok, error);
    pthread_mutex_unlock(&archive->db_mutex);
    return ok;
}

bool db_end(Archive *archive, bool ok, Error *error)
{
    return end_transaction(archive, ok, error) || error_prefix(error, WRITE_FAILED);
}

int db_change(Archive *archive, const char *statement, SqlRow row, Error *error)
{
    bool ok = db_begin(archive, error) && sql_run_once(archive->db, statement, row, error);
    int changed = sqlite3_changes(archive->db);
    return end_transaction(archive, ok, error) ? changed : -1;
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

void *read_list(sqlite3 *db, const ListQuery *query, int64_t id, Range range, Arena *arena,
                size_t *count, Error *error)
{
    ARRAY(uint8_t) bytes = {0};
    ARRAY_RESERVE(&bytes, query->item_size);
    SqlRow values = SQL_ROW(SQL_INT(id), SQL_INT(sql_saturate(range.first)),
                            SQL_INT(sql_saturate(range.limit)));
    sqlite3_stmt *rows;
    Next next = sql_first(db, query->sql, values, &rows, error);
    for (; next == NEXT_FOUND; next = sql_next(rows, error)) {
        ARRAY_RESERVE(&bytes, bytes.count + query->item_size);
        query->read(rows, arena, bytes.items + bytes.count);
        bytes.count += query->item_size;
    }
    sqlite3_finalize(rows);

    void *items = next == NEXT_DONE ? copy_to_arena(arena, bytes.items, bytes.count) : NULL;
    *count = items ? bytes.count / query->item_size : 0;
    ARRAY_FREE(&bytes);
    return items;
}

void *db_list(Archive *archive, const ListQuery *query, int64_t id, Range range, Arena *arena,
              size_t *count, Error *error)
{
    *count = 0;
    sqlite3 *db =
        query->of_run ? db_open_run_reader(archive, id, error) : db_open_reader(archive, error);
    void *items = db ? read_list(db, query, id, range, arena, count, error) : NULL;
    sqlite3_close(db);
    return items;
}

static void read_metric(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(RunMetric *)item = (RunMetric){column_text(row, 0, arena), column_real(row, 1)};
}

bool read_metrics(sqlite3 *db, const char *sql, int64_t id, Arena *arena, RunResult *result,
                  Error *error)
{
    ListQuery query = {sql, read_metric, .item_size = sizeof(RunMetric)};
    result->metrics = read_list(db, &query, id, EVERYTHING, arena, &result->metric_count, error);
    return result->metrics;
}
