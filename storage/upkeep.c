#include "storage/upkeep.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "storage/schema/database.h"

enum {
    STEPS_BETWEEN_CHECKS = 10000 /* of SQLite's virtual machine */
};

static bool check_run_has_ended(Archive *archive, RunId id, Error *error)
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

static bool check_sweep_has_ended(Archive *archive, SweepId id, Error *error)
{
    Arena arena = {0};
    SweepRecord sweep;
    bool ok =
        queue_sweep(archive, id, &arena, &sweep, error) &&
        (sweep.jobs[JOB_QUEUED] + sweep.jobs[JOB_RUNNING] + sweep.jobs[JOB_SENT] == 0 ||
         error_set(error, ERROR_STATE, "sweep %lld has jobs left; cancel it first", (long long)id));
    arena_free(&arena);
    return ok;
}

static bool delete_sweep_and_runs(Archive *archive, SweepId sweep, Error *error)
{
    static const char next[] = "SELECT j.id FROM jobs j JOIN runs r ON r.id = j.run"
                               " WHERE j.sweep = ? AND j.id > ? ORDER BY j.id";
    for (JobId job = 0;;) {
        RunId run;
        if (!db_integer(archive, next, SQL_ROW(SQL_INT(sweep), SQL_INT(job)), &job, error))
            return false;
        if (job == 0)
            return delete_rows(archive, &SWEEP_ROWS, sweep, error);
        if (!db_integer(archive, "SELECT run FROM jobs WHERE id = ?", SQL_ROW(SQL_INT(job)), &run,
                        error) ||
            !delete_rows(archive, &RUN_ROWS, run, error))
            return false;
    }
}

bool archive_delete(Archive *archive, const Deletion *deletion, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < deletion->runs.count; i++)
        ok = check_run_has_ended(archive, deletion->runs.items[i], error);
    for (size_t i = 0; ok && i < deletion->sweeps.count; i++)
        ok = check_sweep_has_ended(archive, deletion->sweeps.items[i], error);
    for (size_t i = 0; ok && i < deletion->runs.count; i++)
        ok = delete_rows(archive, &RUN_ROWS, deletion->runs.items[i], error);
    for (size_t i = 0; ok && i < deletion->sweeps.count; i++)
        ok = delete_sweep_and_runs(archive, deletion->sweeps.items[i], error);
    return ok && shrink_file(archive, error);
}

int archive_snapshot(Archive *archive, int (*is_cancelled)(void *), void *context, Error *error)
{
    char *path = NEW(char, strlen(archive->path) + sizeof "-backup-XXXXXX");
    stpcpy(stpcpy(path, archive->path), "-backup-XXXXXX");
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0)
        error_set(error, ERROR_IO, "%s", strerror(errno));
    sqlite3 *db = file < 0 ? NULL : db_open_reader(archive, error);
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
