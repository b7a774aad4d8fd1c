/* Deletes runs, and copies a live archive.
 *
 * A run is deleted in many short transactions, so that the runs being recorded never wait long. It
 * is marked first and removed last: if the process dies between, it is left as a failed run. */
#include "storage/upkeep.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "storage/internal.h"

enum {
    PAUSE_MICROSECONDS = 1000, /* between transactions: a mutex is not fair to those who wait */
    STEPS_BETWEEN_CHECKS = 10000,
};

#define SLICE_OF(table, key, rows)                                                                 \
    "DELETE FROM " table " WHERE (" key ") IN (SELECT " key " FROM " table                         \
    " WHERE run = ?1 LIMIT " #rows ")"

/* Each is repeated until it changes nothing. A chunk's data goes with it, by a trigger. */
static const char *const DELETIONS[] = {
    SLICE_OF("chunks", "run, first_frame, id", 500),
    SLICE_OF("legs", "rowid", 200),
    SLICE_OF("events", "run, sequence", 20000),
    SLICE_OF("agents", "run, agent", 20000),
    SLICE_OF("commands", "run, sequence", 2000),
    "DELETE FROM metrics WHERE run = ?1",
    "DELETE FROM inputs WHERE run = ?1",
    "DELETE FROM runs WHERE id = ?1",
};

static bool change(Archive *archive, const char *statement, RunId run, int *changed, Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    bool ok = sql_begin(archive->db, error) &&
              sql_run_once(archive->db, statement, SQL_ROW(SQL_INT(run)), error);
    *changed = sqlite3_changes(archive->db);
    ok = sql_end(archive->db, ok, error);
    pthread_mutex_unlock(&archive->db_mutex);
    return ok;
}

static bool delete_run(Archive *archive, RunId run, Error *error)
{
    int changed;
    bool ok = change(archive,
                     "UPDATE runs SET status = 'failed', failure = 'it is partly deleted',"
                     " checksum = NULL WHERE id = ?",
                     run, &changed, error);
    for (size_t i = 0; ok && i < COUNT_OF(DELETIONS); i++)
        while ((ok = change(archive, DELETIONS[i], run, &changed, error)) && changed > 0)
            if (changed > 100)
                usleep(PAUSE_MICROSECONDS);
    return ok || error_prefix(error, "cannot delete run %lld", (long long)run);
}

static bool give_back_space(Archive *archive, Error *error)
{
    for (int64_t spare = INT64_MAX, before;; usleep(PAUSE_MICROSECONDS)) {
        before = spare;
        pthread_mutex_lock(&archive->db_mutex);
        bool ok = sql_script(archive->db, "PRAGMA incremental_vacuum(1000)", error) &&
                  sql_integer(archive->db, "PRAGMA freelist_count", SQL_NO_VALUES, &spare, error);
        bool done = !ok || spare == 0 || spare >= before;
        if (done) /* the file shrinks only now */
            sqlite3_wal_checkpoint(archive->db, NULL);
        pthread_mutex_unlock(&archive->db_mutex);
        if (done)
            return ok;
    }
}

static bool check_deletable(Archive *archive, RunId id, Error *error)
{
    Arena arena = {0};
    Run run;
    bool ok =
        archive_run(archive, id, &arena, &run, error) &&
        (run.result.status != RUN_RUNNING ||
         error_set(error, ERROR_STATE, "run %lld is still running; close its world \"%s\" first",
                   (long long)id, run.def.world));
    arena_free(&arena);
    return ok;
}

bool archive_delete(Archive *archive, const RunId *runs, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!check_deletable(archive, runs[i], error))
            return false;
    for (size_t i = 0; i < count; i++)
        if (!delete_run(archive, runs[i], error))
            return false;
    return give_back_space(archive, error);
}

/* Gives 0 if there is none. */
static bool find_expired(Archive *archive, RunId spared, RunId *run, Error *error)
{
    static const char query[] =
        "SELECT id FROM runs WHERE status != 'running' AND id != ?4"
        " AND id NOT IN (SELECT run FROM hosted)"
        " AND id < (SELECT max(id) FROM runs) AND ("
        " ?1 AND ?1 < (SELECT count(*) FROM runs WHERE status != 'running') OR"
        " ?2 AND ?2 < julianday() - julianday(coalesce(ended, started)) OR"
        " ?3 AND ?3 < (SELECT (page_count - freelist_count) * page_size"
        "  FROM pragma_page_count, pragma_freelist_count, pragma_page_size)) ORDER BY id LIMIT 1";
    Retention most = archive->retention;
    pthread_mutex_lock(&archive->db_mutex);
    bool ok = sql_integer(
        archive->db, query,
        SQL_ROW(SQL_INT(most.runs), SQL_INT(most.days), SQL_INT(most.bytes), SQL_INT(spared)), run,
        error);
    pthread_mutex_unlock(&archive->db_mutex);
    return ok;
}

void archive_prune(Archive *archive, RunId spared)
{
    Retention most = archive->retention;
    if (!most.runs && !most.days && !most.bytes)
        return;
    Error error;
    RunId run;
    bool ok, deleted = false;
    while ((ok = find_expired(archive, spared, &run, &error)) && run != 0 &&
           (ok = delete_run(archive, run, &error))) {
        log_write(LOG_INFO, "run %lld was past the archive's limits, and is deleted",
                  (long long)run);
        deleted = true;
    }
    if (!ok || (deleted && !give_back_space(archive, &error)))
        log_write(LOG_ERROR, "cannot hold the archive to its limits: %s", error.message);
}

void archive_retain(Archive *archive, Retention retention)
{
    archive->retention = retention;
    archive_prune(archive, 0);
}

int archive_snapshot(Archive *archive, int (*is_cancelled)(void *), void *context, Error *error)
{
    char *path = NEW(char, strlen(archive->path) + sizeof "-backup-XXXXXX");
    stpcpy(stpcpy(path, archive->path), "-backup-XXXXXX");
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0)
        error_set(error, ERROR_IO, "%s", strerror(errno));
    sqlite3 *db = file < 0 ? NULL : archive_connect(archive, error);
    if (db)
        sqlite3_progress_handler(db, STEPS_BETWEEN_CHECKS, is_cancelled, context);
    bool ok = db && sql_run_once(db, "VACUUM INTO ?", SQL_ROW(SQL_TEXT(path)), error);
    sqlite3_close(db);
    if (file >= 0)
        unlink(path);
    free(path);
    if (ok)
        return file;
    if (file >= 0)
        close(file);
    error_prefix(error, "cannot take a snapshot beside the archive");
    return -1;
}
