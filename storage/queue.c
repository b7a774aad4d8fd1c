/* Every change to the queue of jobs. Each is one transaction, so a process may die at any time. */
#include "storage/queue.h"

#include <inttypes.h>
#include <stdio.h>

#include "storage/internal.h"
#include "storage/listing.h"
#include "storage/locks.h"
#include "storage/run_import.h"
#include "storage/writing.h"

/* ?1 is the cause, ?2 the limit, and ?3 the job or else 0 for all. */
static const char LOSE[] =
    "UPDATE jobs SET losses = losses + 1,"
    " state = iif(losses + 1 < ?2, 'queued', 'failed'),"
    " ended = iif(losses + 1 < ?2, NULL, CURRENT_TIMESTAMP),"
    " failure = iif(losses + 1 < ?2, NULL, format('given up after %d tries: %s', ?2, ?1))"
    " WHERE state = 'running' AND ?3 IN (id, 0)";

/* The first queued job of the sweep that has fewest under way. Its last column is whether it can
 * run beside those that do. */
static const char NEXT_JOB[] =
    "WITH RECURSIVE waiting (sweep) AS ("
    "  SELECT min(sweep) FROM jobs WHERE state = 'queued' UNION ALL"
    "  SELECT (SELECT min(sweep) FROM jobs WHERE state = 'queued' AND sweep > w.sweep)"
    "  FROM waiting w WHERE w.sweep IS NOT NULL)"
    " SELECT j.id, s.id, j.input, s.key, s.world, s.keeps_runs, j.seed, j.request,"
    "  NOT EXISTS (SELECT 1 FROM jobs WHERE state = 'running' AND losses + j.losses > 0)"
    " FROM waiting w JOIN sweeps s ON s.id = w.sweep"
    " JOIN jobs j ON j.id = (SELECT min(id) FROM jobs WHERE state = 'queued' AND sweep = w.sweep)"
    " ORDER BY (SELECT count(*) FROM jobs WHERE state = ? AND sweep = w.sweep), s.id LIMIT 1";

static bool change(Archive *archive, const char *statement, SqlRow row, Error *error)
{
    bool ok = write_begin(archive, error) && sql_run_once(archive->db, statement, row, error);
    return write_end(archive, ok, error);
}

static bool insert_jobs(sqlite3 *db, const SweepDef *def, SweepId sweep, size_t input, Error *error)
{
    sqlite3_stmt *insert =
        sql_prepare(db,
                    "INSERT INTO jobs (sweep, input, variant, scenario, steering,"
                    " settings, seed, request) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    error);
    bool ok = insert;
    for (size_t i = 0; ok && i < def->variants.count * def->seeds.count; i++) {
        const SweepVariant *variant = &def->variants.items[i / def->seeds.count];
        ok = sql_run(insert,
                     SQL_ROW(SQL_INT(sweep), SQL_INT(input), SQL_INT(i / def->seeds.count),
                             SQL_TEXT(def->scenarios.items[input].name),
                             SQL_TEXT(variant->steering), SQL_TEXT(variant->settings),
                             SQL_INT(def->seeds.items[i % def->seeds.count]),
                             SQL_BLOB(variant->request)),
                     error);
    }
    sqlite3_finalize(insert);
    return ok;
}

bool queue_submit(Archive *archive, const SweepDef *def, SweepId *sweep, Error *error)
{
    sqlite3 *db = archive->db;
    bool ok = write_begin(archive, error) &&
              sql_integer(
                  db, "INSERT INTO sweeps (world, owner, keeps_runs) VALUES (?, ?, ?) RETURNING id",
                  SQL_ROW(SQL_TEXT(def->world), SQL_TEXT(def->owner), SQL_INT(def->keeps_runs)),
                  sweep, error);
    for (size_t i = 0; ok && i < def->scenarios.count; i++)
        ok = sql_run_once(
                 db, "INSERT INTO sweep_scenarios VALUES (?, ?, ?)",
                 SQL_ROW(SQL_INT(*sweep), SQL_INT(i), SQL_BLOB(def->scenarios.items[i].source)),
                 error) &&
             insert_jobs(db, def, *sweep, i, error);
    return write_end(archive, ok, error);
}

/* No one needs them after its last job. */
static bool drop_scenarios(sqlite3 *db, Error *error)
{
    return sql_script(db,
                      "DELETE FROM sweep_scenarios WHERE sweep IN (SELECT id FROM sweeps s"
                      " WHERE EXISTS (SELECT 1 FROM sweep_scenarios WHERE sweep = s.id)"
                      " AND NOT EXISTS (SELECT 1 FROM jobs INDEXED BY jobs_by_state"
                      "                 WHERE sweep = s.id AND " JOB_HAS_NOT_ENDED "))",
                      error);
}

bool queue_cancel(Archive *archive, SweepId sweep, Error *error)
{
    bool ok = write_begin(archive, error) &&
              sql_run_once(archive->db,
                           "UPDATE sweeps SET cancellation ="
                           " (SELECT coalesce(max(cancellation), 0) + 1 FROM sweeps) WHERE id = ?",
                           SQL_ROW(SQL_INT(sweep)), error) &&
              sql_run_once(archive->db,
                           "UPDATE jobs SET state = 'cancelled', ended = CURRENT_TIMESTAMP"
                           " WHERE sweep = ? AND " JOB_HAS_NOT_ENDED,
                           SQL_ROW(SQL_INT(sweep)), error) &&
              drop_scenarios(archive->db, error);
    return write_end(archive, ok, error);
}

bool queue_count(Archive *archive, JobState state, int64_t *count, Error *error)
{
    return archive_ask(archive, "SELECT count(*) FROM (SELECT 1 FROM jobs WHERE state = ? LIMIT ?)",
                       SQL_ROW(SQL_TEXT(job_state_name(state)), SQL_INT(QUEUE_COUNT_MOST)), count,
                       error);
}

bool queue_is_served_elsewhere(Archive *archive)
{
    return lock_is_taken(archive->file, LOCK_QUEUE);
}

const char *queue_path(const Archive *archive)
{
    return archive->path;
}

bool queue_take_over(Archive *archive, bool *taken, Error *error)
{
    *taken = lock_try(archive->file, LOCK_QUEUE);
    if (!*taken || queue_lose(archive, 0, "its daemon died while it ran", error))
        return true;
    queue_hand_over(archive);
    *taken = false;
    return false;
}

void queue_hand_over(Archive *archive)
{
    lock_release(archive->file, LOCK_QUEUE);
}

static bool find_next(sqlite3 *db, JobState state, Arena *arena, Assignment *assignment,
                      Error *error)
{
    sqlite3_stmt *row = sql_prepare(db, NEXT_JOB, error);
    Next next = row && sql_bind(row, SQL_ROW(SQL_TEXT(job_state_name(state))), error)
                    ? sql_next(row, error)
                    : NEXT_FAILED;
    if (next == NEXT_FOUND && sqlite3_column_int(row, 8))
        *assignment = (Assignment){
            .job = sqlite3_column_int64(row, 0),
            .sweep = sqlite3_column_int64(row, 1),
            .input = (uint32_t)sqlite3_column_int64(row, 2),
            .key = get_text(row, 3, arena),
            .world = get_text(row, 4, arena),
            .keeps_run = sqlite3_column_int(row, 5),
            .seed = get_unsigned(row, 6),
            .request = get_blob(row, 7, arena),
        };
    sqlite3_finalize(row);
    return next != NEXT_FAILED;
}

bool queue_take(Archive *archive, JobState state, Arena *arena, Assignment *assignment,
                Error *error)
{
    *assignment = (Assignment){0};
    int64_t any; /* an empty queue is not worth the write lock */
    if (!archive_ask(archive, "SELECT 1 FROM jobs WHERE state = 'queued'", SQL_NO_VALUES, &any,
                     error))
        return false;
    if (!any)
        return true;
    bool ok =
        write_begin(archive, error) && find_next(archive->db, state, arena, assignment, error) &&
        sql_run_once(archive->db, "UPDATE jobs SET state = ? WHERE id = ?",
                     SQL_ROW(SQL_TEXT(job_state_name(state)), SQL_INT(assignment->job)), error);
    return write_end(archive, ok, error);
}

bool queue_still_wants(Archive *archive, JobId job)
{
    int64_t wanted;
    Error ignored;
    return !archive_ask(archive, "SELECT " JOB_HAS_NOT_ENDED " FROM jobs WHERE id = ?",
                        SQL_ROW(SQL_INT(job)), &wanted, &ignored) ||
           wanted;
}

bool queue_put_back(Archive *archive, JobId job, Error *error)
{
    return change(archive, "UPDATE jobs SET state = 'queued' WHERE id = ? AND " JOB_HAS_NOT_ENDED,
                  SQL_ROW(SQL_INT(job)), error);
}

bool queue_lose(Archive *archive, JobId job, const char *cause, Error *error)
{
    SqlRow values = SQL_ROW(SQL_TEXT(cause), SQL_INT(QUEUE_LOSS_LIMIT), SQL_INT(job));
    bool ok = write_begin(archive, error) && sql_run_once(archive->db, LOSE, values, error) &&
              drop_scenarios(archive->db, error);
    return write_end(archive, ok, error);
}

bool queue_recall(Archive *archive, Error *error)
{
    return change(archive, "UPDATE jobs SET state = 'queued' WHERE state = 'sent'", SQL_NO_VALUES,
                  error);
}

bool queue_scenario(Archive *archive, const Assignment *assignment, Arena *arena, Blob *source,
                    Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    sqlite3_stmt *row = sql_prepare(
        archive->db, "SELECT source FROM sweep_scenarios WHERE sweep = ? AND input = ?", error);
    SqlRow values = SQL_ROW(SQL_INT(assignment->sweep), SQL_INT(assignment->input));
    Next next = row && sql_bind(row, values, error) ? sql_next(row, error) : NEXT_FAILED;
    if (next == NEXT_FOUND)
        *source = get_blob(row, 0, arena);
    sqlite3_finalize(row);
    pthread_mutex_unlock(&archive->db_mutex);
    return next == NEXT_DONE ? error_set(error, ERROR_NOT_FOUND, "its scenario is gone")
                             : next == NEXT_FOUND;
}

static bool store_result(sqlite3 *db, JobId job, const RunResult *result, RunId run, Error *error)
{
    char checksum[17];
    snprintf(checksum, sizeof checksum, "%016" PRIx64, result->checksum);
    bool ok = sql_run_once(db,
                           "UPDATE jobs SET run = nullif(?, 0), frames = ?, agents = ?,"
                           " arrived = ?, checksum = ? WHERE id = ?",
                           SQL_ROW(SQL_INT(run), SQL_INT(result->frames), SQL_INT(result->agents),
                                   SQL_INT(result->arrived), SQL_TEXT(checksum), SQL_INT(job)),
                           error);
    for (size_t i = 0; ok && i < result->metric_count; i++) {
        const RunMetric *metric = &result->metrics[i];
        ok = sql_run_once(db, "REPLACE INTO job_metrics VALUES (?, ?, ?)",
                          SQL_ROW(SQL_INT(job), SQL_TEXT(metric->name), SQL_REAL(metric->value)),
                          error);
    }
    return ok;
}

static bool land(sqlite3 *db, const Outcome *outcome, Error *error)
{
    const char *state = job_state_name(outcome->failure ? JOB_FAILED : JOB_DONE);
    if (!sql_run_once(db,
                      "UPDATE main.jobs SET state = ?, worker = ?, failure = nullif(?, ''),"
                      " ended = CURRENT_TIMESTAMP WHERE id = ? AND " JOB_HAS_NOT_ENDED
                      " AND ? = (SELECT key FROM main.sweeps WHERE id = sweep)",
                      SQL_ROW(SQL_TEXT(state), SQL_TEXT(outcome->worker),
                              SQL_TEXT(outcome->failure), SQL_INT(outcome->job),
                              SQL_TEXT(outcome->key)),
                      error))
        return false;
    if (sqlite3_changes(db) == 0)
        return true;
    RunId run = 0;
    return (!outcome->run_file || run_import_copy(db, &run, error)) &&
           (outcome->failure || store_result(db, outcome->job, &outcome->result, run, error)) &&
           drop_scenarios(db, error);
}

bool queue_land(Archive *archive, const Outcome *outcome, Error *error)
{
    sqlite3 *db = archive->db;
    pthread_mutex_lock(&archive->db_mutex);
    bool ok = (!outcome->run_file || run_import_attach(db, outcome->run_file, error)) &&
              sql_begin(db, error) && land(db, outcome, error);
    ok = sql_end(db, ok, error);
    if (outcome->run_file)
        run_import_detach(db);
    pthread_mutex_unlock(&archive->db_mutex);
    if (ok)
        archive_prune(archive, 0);
    return ok || error_prefix(error, "cannot store the job");
}

bool queue_is_open(Archive *archive, const char *key, bool *open, Error *error)
{
    int64_t found;
    bool ok = archive_ask(archive,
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
    sqlite3_stmt *row = sql_prepare(
        archive->db, "SELECT cancellation, key FROM sweeps WHERE cancellation > ? ORDER BY 1",
        error);
    Next next =
        row && sql_bind(row, SQL_ROW(SQL_INT(*number)), error) ? sql_next(row, error) : NEXT_FAILED;
    if (next == NEXT_FOUND) {
        *number = sqlite3_column_int64(row, 0);
        snprintf(key, SWEEP_KEY_LENGTH + 1, "%s", peek_text(row, 1));
    }
    sqlite3_finalize(row);
    pthread_mutex_unlock(&archive->db_mutex);
    return next != NEXT_FAILED;
}
