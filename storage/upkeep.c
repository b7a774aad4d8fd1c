/* Deletes runs and sweeps, and copies a live archive.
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
    FEW_ROWS = 100,            /* a transaction that changes no more needs no pause */
    STEPS_BETWEEN_CHECKS = 10000,
};

#define SLICE_OF(table, key, condition, rows)                                                      \
    "DELETE FROM " table " WHERE (" key ") IN (SELECT " key " FROM " table " WHERE " condition     \
    " LIMIT " #rows ")"

/* Each is repeated until it changes nothing. A chunk's data goes with it, by a trigger. */
static const char *const RUN_DELETIONS[] = {
    "UPDATE runs SET status = 'failed', failure = 'it is partly deleted', checksum = NULL"
    " WHERE id = ?1 AND failure IS NOT 'it is partly deleted'",
    SLICE_OF("chunks", "run, first_frame, id", "run = ?1", 500),
    SLICE_OF("legs", "rowid", "run = ?1", 200),
    SLICE_OF("events", "run, sequence", "run = ?1", 20000),
    SLICE_OF("agents", "run, agent", "run = ?1", 20000),
    SLICE_OF("commands", "run, sequence", "run = ?1", 2000),
    "DELETE FROM metrics WHERE run = ?1",
    "DELETE FROM inputs WHERE run = ?1",
    "DELETE FROM runs WHERE id = ?1",
    NULL,
};

/* A cancelled sweep leaves a row without a name, since a cluster may not have been told yet. */
static const char *const SWEEP_DELETIONS[] = {
    SLICE_OF("job_metrics", "job, name", "job IN (SELECT id FROM jobs WHERE sweep = ?1)", 20000),
    SLICE_OF("jobs", "id", "sweep = ?1", 2000),
    "DELETE FROM sweeps WHERE id = ?1 AND cancellation IS NULL",
    "UPDATE sweeps SET world = '', owner = '' WHERE id = ?1 AND world != ''",
    NULL,
};

/* In the queries for what has expired, ?1 to ?3 are the limits and ?4 is an id to spare. */
#define IS_TOO_LARGE                                                                               \
    "?3 AND ?3 < (SELECT (page_count - freelist_count) * page_size"                                \
    " FROM pragma_page_count, pragma_freelist_count, pragma_page_size)"

static const char EXPIRED_RUN[] =
    "SELECT id FROM runs WHERE status != 'running' AND id != ?4"
    " AND id NOT IN (SELECT run FROM hosted) AND id < (SELECT max(id) FROM runs) AND ("
    " ?1 AND ?1 < (SELECT count(*) FROM runs WHERE status != 'running') OR"
    " ?2 AND ?2 < julianday() - julianday(coalesce(ended, started)) OR " IS_TOO_LARGE
    ") ORDER BY id LIMIT 1";

static const char EXPIRED_SWEEP[] =
    "WITH over AS (SELECT id, submitted FROM sweeps s WHERE world != '' AND NOT EXISTS"
    " (SELECT 1 FROM jobs INDEXED BY jobs_by_state WHERE sweep = s.id AND " JOB_HAS_NOT_ENDED "))"
    " SELECT id FROM over WHERE id != ?4 AND id < (SELECT max(id) FROM sweeps WHERE world != '') "
    "AND ("
    " ?1 AND ?1 < (SELECT count(*) FROM over) OR"
    " ?2 AND ?2 < julianday() - julianday(submitted) AND ?2 < julianday() -"
    "  julianday(coalesce((SELECT max(ended) FROM jobs WHERE sweep = over.id), submitted)) "
    "OR " IS_TOO_LARGE ") ORDER BY id LIMIT 1";

typedef struct Kind {
    const char *name;
    const char *const *deletions;
    const char *expired; /* gives the oldest that is past a limit */
} Kind;

static const Kind RUNS = {"run", RUN_DELETIONS, EXPIRED_RUN};
static const Kind SWEEPS = {"sweep", SWEEP_DELETIONS, EXPIRED_SWEEP};

static bool change(Archive *archive, const char *statement, int64_t id, int *changed, Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    bool ok = sql_begin(archive->db, error) &&
              sql_run_once(archive->db, statement, SQL_ROW(SQL_INT(id)), error);
    *changed = sqlite3_changes(archive->db);
    ok = sql_end(archive->db, ok, error);
    pthread_mutex_unlock(&archive->db_mutex);
    return ok;
}

static bool delete_one(Archive *archive, const Kind *kind, int64_t id, Error *error)
{
    bool ok = true;
    int changed;
    for (const char *const *statement = kind->deletions; ok && *statement; statement++)
        while ((ok = change(archive, *statement, id, &changed, error)) && changed > 0)
            if (changed > FEW_ROWS)
                usleep(PAUSE_MICROSECONDS);
    return ok || error_prefix(error, "cannot delete %s %lld", kind->name, (long long)id);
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

static bool check_run(Archive *archive, RunId id, Error *error)
{
    Arena arena = {0};
    Run run;
    bool ok = archive_run(archive, id, &arena, &run, error);
    if (ok && (run.result.status == RUN_RUNNING || run.is_hosted))
        ok = error_set(error, ERROR_STATE, "run %lld %s; close its world \"%s\" first",
                       (long long)id,
                       run.result.status == RUN_RUNNING ? "is still running"
                                                        : "goes on when a daemon next starts",
                       run.def.world);
    arena_free(&arena);
    return ok;
}

static bool check_sweep(Archive *archive, SweepId id, Error *error)
{
    Arena arena = {0};
    Sweep sweep;
    bool ok =
        queue_sweep(archive, id, &arena, &sweep, error) &&
        (sweep.jobs[JOB_QUEUED] + sweep.jobs[JOB_RUNNING] + sweep.jobs[JOB_SENT] == 0 ||
         error_set(error, ERROR_STATE, "sweep %lld has jobs left; cancel it first", (long long)id));
    arena_free(&arena);
    return ok;
}

static bool delete_with_runs(Archive *archive, SweepId sweep, Error *error)
{
    static const char next[] = "SELECT j.id FROM jobs j JOIN runs r ON r.id = j.run"
                               " WHERE j.sweep = ? AND j.id > ? ORDER BY j.id";
    for (JobId job = 0;;) {
        RunId run;
        if (!archive_ask(archive, next, SQL_ROW(SQL_INT(sweep), SQL_INT(job)), &job, error))
            return false;
        if (job == 0)
            return delete_one(archive, &SWEEPS, sweep, error);
        if (!archive_ask(archive, "SELECT run FROM jobs WHERE id = ?", SQL_ROW(SQL_INT(job)), &run,
                         error) ||
            !delete_one(archive, &RUNS, run, error))
            return false;
    }
}

bool archive_delete(Archive *archive, const Deletion *deletion, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < deletion->runs.count; i++)
        ok = check_run(archive, deletion->runs.items[i], error);
    for (size_t i = 0; ok && i < deletion->sweeps.count; i++)
        ok = check_sweep(archive, deletion->sweeps.items[i], error);
    for (size_t i = 0; ok && i < deletion->runs.count; i++)
        ok = delete_one(archive, &RUNS, deletion->runs.items[i], error);
    for (size_t i = 0; ok && i < deletion->sweeps.count; i++)
        ok = delete_with_runs(archive, deletion->sweeps.items[i], error);
    return ok && give_back_space(archive, error);
}

static bool delete_expired(Archive *archive, const Kind *kind, int64_t spared, bool *deleted,
                           Error *error)
{
    Retention most = archive->retention;
    SqlRow values =
        SQL_ROW(SQL_INT(most.runs), SQL_INT(most.days), SQL_INT(most.bytes), SQL_INT(spared));
    int64_t id;
    bool ok;
    while ((ok = archive_ask(archive, kind->expired, values, &id, error)) && id != 0 &&
           (ok = delete_one(archive, kind, id, error))) {
        log_write(LOG_INFO, "%s %lld was past the archive's limits, and is deleted", kind->name,
                  (long long)id);
        *deleted = true;
    }
    return ok;
}

void archive_prune(Archive *archive, RunId spared)
{
    Retention most = archive->retention;
    if (!most.runs && !most.days && !most.bytes)
        return;
    Error error;
    bool deleted = false;
    if (!delete_expired(archive, &RUNS, spared, &deleted, &error) ||
        !delete_expired(archive, &SWEEPS, 0, &deleted, &error) ||
        (deleted && !give_back_space(archive, &error)))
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
