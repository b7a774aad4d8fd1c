/* Every change to the queue of jobs. Each is one transaction, so a process may die at any time. */
#include "storage/jobs/queue.h"

#include <stdio.h>

#include "storage/jobs/run_import.h"
#include "storage/schema/database.h"
#include "storage/schema/locks.h"

/* Deletes the scenarios of sweeps whose last job has ended. */
#define DROP_SCENARIOS                                                                             \
    "DELETE FROM sweep_scenarios WHERE sweep IN (SELECT id FROM sweeps s"                          \
    " WHERE EXISTS (SELECT 1 FROM sweep_scenarios WHERE sweep = s.id) AND NOT EXISTS"              \
    " (SELECT 1 FROM jobs INDEXED BY jobs_by_state WHERE sweep = s.id AND " JOB_HAS_NOT_ENDED "))"

static const char CANCEL[] =
    "UPDATE sweeps SET cancellation = (SELECT coalesce(max(cancellation), 0) + 1 FROM sweeps)"
    " WHERE id = ?1;"
    "UPDATE jobs SET state = 'cancelled', ended = CURRENT_TIMESTAMP"
    " WHERE sweep = ?1 AND " JOB_HAS_NOT_ENDED ";" DROP_SCENARIOS;

/* ?1 is the cause, ?2 the limit, and ?3 the job or else 0 for all. */
static const char MARK_LOST[] =
    "UPDATE jobs SET losses = losses + 1,"
    " state = iif(losses + 1 < ?2, 'queued', 'failed'),"
    " ended = iif(losses + 1 < ?2, NULL, CURRENT_TIMESTAMP),"
    " failure = iif(losses + 1 < ?2, NULL, format('given up after %d tries: %s', ?2, ?1))"
    " WHERE state = 'running' AND ?3 IN (id, 0);" DROP_SCENARIOS;

/* The first queued job of the sweep that has fewest jobs in the state ?1. The job's id is 0 if it
 * may not run beside the running jobs. */
static const Select NEXT_JOB = {
    "WITH RECURSIVE waiting (sweep) AS ("
    "  SELECT min(sweep) FROM jobs WHERE state = 'queued' UNION ALL"
    "  SELECT (SELECT min(sweep) FROM jobs WHERE state = 'queued' AND sweep > w.sweep)"
    "  FROM waiting w WHERE w.sweep IS NOT NULL)"
    " SELECT %s FROM waiting w JOIN sweeps s ON s.id = w.sweep"
    " JOIN jobs j ON j.id = (SELECT min(id) FROM jobs WHERE state = 'queued' AND sweep = w.sweep)"
    " ORDER BY (SELECT count(*) FROM jobs WHERE state = ? AND sweep = w.sweep), s.id LIMIT 1",
    sizeof(JobAssignment),
    {COLUMN(JobAssignment, job,
            "iif(EXISTS (SELECT 1 FROM jobs WHERE state = 'running'"
            " AND losses + j.losses > 0), 0, j.id)"),
     COLUMN(JobAssignment, sweep, "s.id"), COLUMN(JobAssignment, input, "j.input"),
     COLUMN(JobAssignment, key, "s.key"), COLUMN(JobAssignment, world, "s.world"),
     COLUMN(JobAssignment, keeps_run, "s.keeps_runs"), COLUMN(JobAssignment, seed, "j.seed"),
     COLUMN(JobAssignment, request, "j.request")}};

static SqlValue state_name(JobState state)
{
    return SQL_TEXT(JOB_STATE_NAMES.names[state]);
}

static void insert_jobs(Transaction *transaction, const SweepDef *def, SweepId sweep, size_t input)
{
    const SweepScenario *scenario = &def->scenarios.items[input];
    transaction_insert(transaction, "INSERT INTO sweep_scenarios VALUES (?, ?, ?)",
                       SQL_ROW(SQL_INT(sweep), SQL_INT(input), SQL_BLOB(scenario->source)));
    for (size_t i = 0; i < def->variants.count; i++) {
        const SweepVariant *variant = &def->variants.items[i];
        for (size_t seed = 0; seed < def->seeds.count; seed++)
            transaction_insert(
                transaction,
                "INSERT INTO jobs (sweep, input, variant, scenario, steering, settings, seed,"
                " request) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                SQL_ROW(SQL_INT(sweep), SQL_INT(input), SQL_INT(i), SQL_TEXT(scenario->name),
                        SQL_TEXT(variant->steering), SQL_TEXT(variant->settings),
                        SQL_INT(def->seeds.items[seed]), SQL_BLOB(variant->request)));
    }
}

bool queue_submit(Archive *archive, const SweepDef *def, SweepId *sweep, Error *error)
{
    Transaction transaction = transaction_begin(archive, error);
    *sweep = transaction_run(
        &transaction, "INSERT INTO sweeps (world, owner, keeps_runs) VALUES (?, ?, ?)",
        SQL_ROW(SQL_TEXT(def->world), SQL_TEXT(def->owner), SQL_INT(def->keeps_runs)));
    for (size_t i = 0; i < def->scenarios.count; i++)
        insert_jobs(&transaction, def, *sweep, i);
    return transaction_end(&transaction);
}

bool queue_cancel(Archive *archive, SweepId sweep, Error *error)
{
    return db_write(archive, CANCEL, SQL_ROW(SQL_INT(sweep)), error);
}

bool queue_count(Archive *archive, JobState state, int64_t *count, Error *error)
{
    return db_integer(archive, "SELECT count(*) FROM (SELECT 1 FROM jobs WHERE state = ? LIMIT ?)",
                      SQL_ROW(state_name(state), SQL_INT(QUEUE_COUNT_LIMIT)), count, error);
}

bool queue_is_served_elsewhere(Archive *archive)
{
    return lock_is_taken(archive->file, LOCK_QUEUE);
}

const char *queue_path(const Archive *archive)
{
    return archive->path;
}

bool queue_acquire(Archive *archive, bool *taken, Error *error)
{
    *taken = lock_try(archive->file, LOCK_QUEUE);
    if (!*taken || queue_mark_lost(archive, 0, "its daemon died while it ran", error))
        return true;
    queue_release(archive);
    *taken = false;
    return false;
}

void queue_release(Archive *archive)
{
    lock_release(archive->file, LOCK_QUEUE);
}

bool queue_take(Archive *archive, JobState state, Arena *arena, JobAssignment *assignment,
                Error *error)
{
    *assignment = (JobAssignment){0};
    int64_t any; /* an empty queue is not worth the write lock */
    if (!db_integer(archive, "SELECT 1 FROM jobs WHERE state = 'queued'", SQL_NO_VALUES, &any,
                    error))
        return false;
    if (!any)
        return true;
    Transaction transaction = transaction_begin(archive, error);
    transaction.ok =
        transaction.ok && select_one(archive->db, &NEXT_JOB, SQL_ROW(state_name(state)), arena,
                                     assignment, error) != NEXT_FAILED;
    transaction_run(&transaction, "UPDATE jobs SET state = ? WHERE id = ?",
                    SQL_ROW(state_name(state), SQL_INT(assignment->job)));
    return transaction_end(&transaction);
}

bool queue_job_is_open(Archive *archive, JobId job)
{
    int64_t wanted;
    Error ignored;
    return !db_integer(archive, "SELECT " JOB_HAS_NOT_ENDED " FROM jobs WHERE id = ?",
                       SQL_ROW(SQL_INT(job)), &wanted, &ignored) ||
           wanted;
}

bool queue_requeue(Archive *archive, JobId job, Error *error)
{
    return db_write(archive, "UPDATE jobs SET state = 'queued' WHERE id = ? AND " JOB_HAS_NOT_ENDED,
                    SQL_ROW(SQL_INT(job)), error);
}

bool queue_mark_lost(Archive *archive, JobId job, const char *cause, Error *error)
{
    SqlRow values = SQL_ROW(SQL_TEXT(cause), SQL_INT(QUEUE_LOSS_LIMIT), SQL_INT(job));
    return db_write(archive, MARK_LOST, values, error);
}

bool queue_requeue_sent(Archive *archive, Error *error)
{
    return db_write(archive, "UPDATE jobs SET state = 'queued' WHERE state = 'sent'", SQL_NO_VALUES,
                    error);
}

bool queue_scenario(Archive *archive, const JobAssignment *assignment, Arena *arena, Blob *source,
                    Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    sqlite3_stmt *row;
    Next next =
        sql_first(archive->db, "SELECT source FROM sweep_scenarios WHERE sweep = ? AND input = ?",
                  SQL_ROW(SQL_INT(assignment->sweep), SQL_INT(assignment->input)), &row, error);
    if (next == NEXT_FOUND) {
        *source = sql_column_blob(row, 0);
        source->data = copy_to_arena(arena, source->data, source->size);
    }
    sqlite3_finalize(row);
    pthread_mutex_unlock(&archive->db_mutex);
    return next == NEXT_DONE ? error_set(error, ERROR_NOT_FOUND, "its scenario is gone")
                             : next == NEXT_FOUND;
}

static bool store_result(sqlite3 *db, JobId job, const RunResult *result, RunId run, Error *error)
{
    bool ok =
        sql_run_once(db,
                     "UPDATE jobs SET run = nullif(?, 0), frames = ?, agents = ?,"
                     " arrived = ?, checksum = format('%016x', ?) WHERE id = ?",
                     SQL_ROW(SQL_INT(run), SQL_INT(result->frames), SQL_INT(result->agents),
                             SQL_INT(result->arrived), SQL_INT(result->checksum), SQL_INT(job)),
                     error);
    for (size_t i = 0; ok && i < result->metric_count; i++) {
        const RunMetric *metric = &result->metrics[i];
        ok = sql_run_once(db, "REPLACE INTO job_metrics VALUES (?, ?, ?)",
                          SQL_ROW(SQL_INT(job), SQL_TEXT(metric->name), SQL_REAL(metric->value)),
                          error);
    }
    return ok;
}

static bool store_outcome(sqlite3 *db, const JobOutcome *outcome, Error *error)
{
    SqlValue state = state_name(outcome->failure ? JOB_FAILED : JOB_DONE);
    if (!sql_run_once(db,
                      "UPDATE main.jobs SET state = ?, worker = ?, failure = nullif(?, ''),"
                      " ended = CURRENT_TIMESTAMP WHERE id = ? AND " JOB_HAS_NOT_ENDED
                      " AND ? = (SELECT key FROM main.sweeps WHERE id = sweep)",
                      SQL_ROW(state, SQL_TEXT(outcome->worker), SQL_TEXT(outcome->failure),
                              SQL_INT(outcome->job), SQL_TEXT(outcome->key)),
                      error))
        return false;
    if (sqlite3_changes(db) == 0)
        return true;
    RunId run = 0;
    return (!outcome->run_file || run_import_copy(db, &run, error)) &&
           (outcome->failure || store_result(db, outcome->job, &outcome->result, run, error)) &&
           sql_script(db, DROP_SCENARIOS, error);
}

bool queue_complete(Archive *archive, const JobOutcome *outcome, Error *error)
{
    sqlite3 *db = archive->db;
    pthread_mutex_lock(&archive->db_mutex);
    bool ok = (!outcome->run_file || run_import_attach(db, outcome->run_file, error)) &&
              sql_begin(db, error) && store_outcome(db, outcome, error);
    ok = sql_end(db, ok, error);
    if (outcome->run_file)
        run_import_detach(db);
    pthread_mutex_unlock(&archive->db_mutex);
    if (ok)
        retention_enforce(archive, 0);
    return ok || error_prefix(error, "cannot store the job");
}

bool queue_sweep_is_open(Archive *archive, const char *key, bool *open, Error *error)
{
    int64_t found;
    bool ok = db_integer(archive,
                         "SELECT 1 FROM sweeps s CROSS JOIN jobs INDEXED BY jobs_by_state"
                         " WHERE s.key = ? AND sweep = s.id AND " JOB_HAS_NOT_ENDED,
                         SQL_ROW(SQL_TEXT(key)), &found, error);
    *open = found;
    return ok;
}

bool queue_next_cancellation(Archive *archive, int64_t *number, char key[SWEEP_KEY_LENGTH + 1],
                             Error *error)
{
    *key = '\0';
    pthread_mutex_lock(&archive->db_mutex);
    sqlite3_stmt *row;
    Next next = sql_first(archive->db,
                          "SELECT cancellation, key FROM sweeps WHERE cancellation > ? ORDER BY 1",
                          SQL_ROW(SQL_INT(*number)), &row, error);
    if (next == NEXT_FOUND) {
        *number = sqlite3_column_int64(row, 0);
        snprintf(key, SWEEP_KEY_LENGTH + 1, "%s", sql_column_text(row, 1));
    }
    sqlite3_finalize(row);
    pthread_mutex_unlock(&archive->db_mutex);
    return next != NEXT_FAILED;
}
