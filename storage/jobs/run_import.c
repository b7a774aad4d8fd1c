/* Copies a run between archives of the same format, row for row. A table belongs to a run if it has
 * a column `run`, so a migration that adds such a table needs nothing here. Only names from this
 * archive's own schema are spliced into SQL. */
#include "storage/jobs/run_import.h"

/* Gives an INSERT for each table of a run. In each, ?1 is the run's new id, and ?2 is added to its
 * chunks' ids. */
static const char LIST_STATEMENTS[] =
    "SELECT format('INSERT INTO main.\"%w\" SELECT %s FROM imported.\"%w\""
    "               WHERE ?1 AND ?2 >= 0', name, columns, name)"
    " FROM (SELECT t.name, max(c.name = 'run') AS has_run,"
    "              group_concat(CASE WHEN c.name = 'run' THEN '?1'"
    "                                WHEN c.name = 'id' AND t.name LIKE 'chunk%' THEN 'id + ?2'"
    "                                WHEN c.name = 'id' AND t.name = 'runs' THEN '?1'"
    "                                ELSE format('\"%w\"', c.name) END) AS columns"
    "       FROM main.sqlite_schema t, pragma_table_info(t.name, 'main') c"
    "       WHERE t.type = 'table' AND t.rootpage > 0 GROUP BY t.name)"
    " WHERE has_run AND name != 'jobs' OR name IN ('runs', 'chunk_data')";

bool run_import_attach(sqlite3 *db, const char *path, Error *error)
{
    int64_t ours, theirs, runs;
    if (!sql_run_once(db, "ATTACH ? AS imported", SQL_ROW(SQL_TEXT(path)), error) ||
        !sql_integer(db, "PRAGMA main.user_version", SQL_NO_VALUES, &ours, error) ||
        !sql_integer(db, "PRAGMA imported.user_version", SQL_NO_VALUES, &theirs, error))
        return false;
    if (theirs != ours)
        return error_set(error, ERROR_INVALID,
                         "its run is in format %d and the archive in %d: use one release on all "
                         "machines",
                         (int)theirs, (int)ours);
    return sql_integer(db, "SELECT count(*) FROM imported.runs", SQL_NO_VALUES, &runs, error) &&
           (runs == 1 || error_set(error, ERROR_INVALID, "its file holds %d runs", (int)runs));
}

void run_import_detach(sqlite3 *db)
{
    sqlite3_exec(db, "DETACH imported", NULL, NULL, NULL);
}

bool run_import_copy(sqlite3 *db, RunId *run, Error *error)
{
    int64_t last_run, last_chunk;
    if (!sql_integer(db, "SELECT seq FROM main.sqlite_sequence WHERE name = 'runs'", SQL_NO_VALUES,
                     &last_run, error) ||
        !sql_integer(db, "SELECT max(id) FROM main.chunk_data", SQL_NO_VALUES, &last_chunk, error))
        return false;
    *run = last_run + 1;

    sqlite3_stmt *statements = sql_prepare(db, LIST_STATEMENTS, error);
    Next next = NEXT_FAILED;
    while (statements && (next = sql_next(statements, error)) == NEXT_FOUND) {
        const char *text = (const char *)sqlite3_column_text(statements, 0);
        if (!sql_run_once(db, text, SQL_ROW(SQL_INT(*run), SQL_INT(last_chunk)), error))
            break;
    }
    sqlite3_finalize(statements);
    return next == NEXT_DONE;
}
