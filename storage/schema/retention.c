/* Deletes runs and sweeps, and holds an archive to its limits.
 *
 * A run is deleted in many short transactions, so that the runs being recorded never wait long. It
 * is marked first and removed last: if the process dies between, it is left as a failed run. */
#include "storage/schema/retention.h"

#include <unistd.h>

#include "base/log.h"
#include "storage/schema/database.h"

enum {
    PAUSE_MICROSECONDS = 1000, /* between transactions: a mutex is not fair to waiting threads */
    FEW_ROWS = 100,            /* a transaction that changes no more needs no pause */
};

/* Deletes up to `rows` of the rows that meet the condition. */
#define DELETE_SOME(table, key, condition, rows)                                                   \
    "DELETE FROM " table " WHERE (" key ") IN (SELECT " key " FROM " table " WHERE " condition     \
    " LIMIT " #rows ")"

/* Each statement is repeated until it changes nothing. A trigger deletes a chunk's data. */
static const char *const RUN_DELETIONS[] = {
    "UPDATE runs SET status = 'failed', failure = 'it is partly deleted', checksum = NULL"
    " WHERE id = ?1 AND failure IS NOT 'it is partly deleted'",
    DELETE_SOME("chunks", "run, first_frame, id", "run = ?1", 500),
    DELETE_SOME("legs", "rowid", "run = ?1", 200),
    DELETE_SOME("events", "run, sequence", "run = ?1", 20000),
    DELETE_SOME("agents", "run, agent", "run = ?1", 20000),
    DELETE_SOME("commands", "run, sequence", "run = ?1", 2000),
    "DELETE FROM metrics WHERE run = ?1",
    "DELETE FROM inputs WHERE run = ?1",
    "DELETE FROM runs WHERE id = ?1",
    NULL,
};

/* A cancelled sweep leaves a row without a world, since a cluster may not have been told yet. */
static const char *const SWEEP_DELETIONS[] = {
    DELETE_SOME("job_metrics", "job, name", "job IN (SELECT id FROM jobs WHERE sweep = ?1)", 20000),
    DELETE_SOME("jobs", "id", "sweep = ?1", 2000),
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
    "WITH inactive AS (SELECT id, submitted FROM sweeps s WHERE world != '' AND NOT EXISTS"
    " (SELECT 1 FROM jobs INDEXED BY jobs_by_state WHERE sweep = s.id AND " JOB_HAS_NOT_ENDED "))"
    " SELECT id FROM inactive WHERE id != ?4 AND id < (SELECT max(id) FROM sweeps WHERE world != "
    "'')"
    " AND (?1 AND ?1 < (SELECT count(*) FROM inactive) OR"
    " ?2 AND ?2 < julianday() - julianday(submitted) AND ?2 < julianday() -"
    "  julianday(coalesce((SELECT max(ended) FROM jobs WHERE sweep = inactive.id), submitted))"
    " OR " IS_TOO_LARGE ") ORDER BY id LIMIT 1";

struct RowFamily {
    const char *name;
    const char *const *deletions;
    const char *expired; /* selects the oldest id that is past a limit */
};

const RowFamily RUN_ROWS = {"run", RUN_DELETIONS, EXPIRED_RUN};
const RowFamily SWEEP_ROWS = {"sweep", SWEEP_DELETIONS, EXPIRED_SWEEP};

bool delete_rows(Archive *archive, const RowFamily *family, int64_t id, Error *error)
{
    int changed = 0;
    for (const char *const *statement = family->deletions; changed == 0 && *statement; statement++)
        while ((changed = db_change(archive, *statement, SQL_ROW(SQL_INT(id)), error)) > 0)
            if (changed > FEW_ROWS)
                usleep(PAUSE_MICROSECONDS);
    return changed == 0 ||
           error_prefix(error, "cannot delete %s %lld", family->name, (long long)id);
}

bool shrink_file(Archive *archive, Error *error)
{
    for (int64_t free_pages = INT64_MAX;; usleep(PAUSE_MICROSECONDS)) {
        int64_t before = free_pages;
        pthread_mutex_lock(&archive->db_mutex);
        bool ok =
            sql_script(archive->db, "PRAGMA incremental_vacuum(1000)", error) &&
            sql_integer(archive->db, "PRAGMA freelist_count", SQL_NO_VALUES, &free_pages, error);
        bool done = !ok || free_pages == 0 || free_pages >= before;
        if (done) /* the file shrinks only at a checkpoint */
            sqlite3_wal_checkpoint(archive->db, NULL);
        pthread_mutex_unlock(&archive->db_mutex);
        if (done)
            return ok;
    }
}

static bool delete_expired(Archive *archive, const RowFamily *family, int64_t spared, bool *deleted,
                           Error *error)
{
    Retention limits = archive->retention;
    SqlRow values =
        SQL_ROW(SQL_INT(limits.runs), SQL_INT(limits.days), SQL_INT(limits.bytes), SQL_INT(spared));
    int64_t id;
    bool ok;
    while ((ok = db_integer(archive, family->expired, values, &id, error)) && id != 0 &&
           (ok = delete_rows(archive, family, id, error))) {
        log_write(LOG_INFO, "%s %lld was past the archive's limits, and is deleted", family->name,
                  (long long)id);
        *deleted = true;
    }
    return ok;
}

void retention_enforce(Archive *archive, RunId spared)
{
    Retention limits = archive->retention;
    if (!limits.runs && !limits.days && !limits.bytes)
        return;
    Error error;
    bool deleted = false;
    if (!delete_expired(archive, &RUN_ROWS, spared, &deleted, &error) ||
        !delete_expired(archive, &SWEEP_ROWS, 0, &deleted, &error) ||
        (deleted && !shrink_file(archive, &error)))
        log_write(LOG_ERROR, "cannot hold the archive to its limits: %s", error.message);
}

void archive_retain(Archive *archive, Retention retention)
{
    archive->retention = retention;
    retention_enforce(archive, 0);
}
