/* Writes the rows of a run that is being recorded. */
#include "storage/recording/run_rows.h"

#include <errno.h>
#include <string.h>

#include "storage/schema/database.h"
#include "storage/schema/locks.h"

static SqlValue frame_or_null(uint64_t frame)
{
    return frame == ARCHIVE_NEVER ? SQL_NULL : SQL_INT(frame);
}

/* Rounds to 1 / `parts`, so that 0.3f is stored as the 0.3 that a query compares it with. */
static SqlValue rounded(float value, double parts)
{
    return SQL_REAL(rint(value * parts) / parts);
}

static bool insert_run(sqlite3 *db, const RunDef *def, const RunInputs *inputs, RunId *run,
                       Error *error)
{
    return sql_integer(db,
                       "INSERT INTO runs (world, scenario, steering, detail, build, seed,"
                       " frame_seconds) VALUES (?, ?, ?, ?, ?, ?, ?) RETURNING id",
                       SQL_ROW(SQL_TEXT(def->world), SQL_TEXT(def->scenario),
                               SQL_TEXT(def->steering), SQL_TEXT(def->detail), SQL_TEXT(def->build),
                               SQL_INT(def->seed), SQL_REAL(def->frame_seconds)),
                       run, error) &&
           sql_run_once(
               db, "INSERT INTO inputs VALUES (?, ?, ?)",
               SQL_ROW(SQL_INT(*run), SQL_BLOB(inputs->scenario), SQL_BLOB(inputs->request)),
               error);
}

bool write_start(Archive *archive, const RunDef *def, const RunInputs *inputs, RunId *run,
                 Error *error)
{
    /* Locked before the commit, so that no process sees the run without its lock. */
    bool locked = db_begin(archive, error) && insert_run(archive->db, def, inputs, run, error) &&
                  (lock_try(archive->file, *run) ||
                   error_set(error, ERROR_IO, "cannot lock the run: %s", strerror(errno)));
    if (db_end(archive, locked, error))
        return true;
    if (locked)
        lock_release(archive->file, *run);
    return false;
}

static bool read_start(sqlite3 *db, RecordingStart *start, Error *error)
{
    static const char query[] =
        "SELECT frames, frame_seconds, frames > 0 OR EXISTS (SELECT 1 FROM chunks WHERE run = ?1),"
        " (SELECT max(sequence) + 1 FROM commands WHERE run = ?1), detail FROM runs WHERE id = ?1";
    WriteProgress *progress = &start->progress;
    sqlite3_stmt *row;
    bool ok = sql_first(db, query, SQL_ROW(SQL_INT(progress->run)), &row, error) != NEXT_FAILED;
    if (ok) {
        progress->frame = column_unsigned(row, 0);
        start->frame_seconds = column_real(row, 1);
        start->next_frame = progress->frame + column_unsigned(row, 2);
        start->has_proxy = run_has_proxy(&(RunDef){.detail = column_peek_text(row, 4)});
        progress->commands = column_unsigned(row, 3);
    }
    sqlite3_finalize(row);
    return ok;
}

bool write_resumption(Archive *archive, RunId run, const Checkpoint *from, RecordingStart *start,
                      Error *error)
{
    static const char reopen[] =
        "UPDATE runs SET status = 'running', agents = NULL, arrived = NULL, checksum = NULL,"
        " ended = NULL, failure = NULL WHERE id = ?1;"
        "DELETE FROM metrics WHERE run = ?1;"
        "DELETE FROM legs WHERE run = ?1 AND last_frame > (SELECT frames FROM runs WHERE id = ?1);"
        "DELETE FROM events WHERE run = ?1 AND sequence >= ?2";
    if (!lock_try(archive->file, run))
        return error_set(error, ERROR_STATE, "another process is using run %lld", (long long)run);
    *start = (RecordingStart){.progress = {.run = run, .events = from->events}};
    bool ok =
        db_begin(archive, error) && read_start(archive->db, start, error) &&
        sql_run_once(archive->db, reopen, SQL_ROW(SQL_INT(run), SQL_INT(from->events)), error);
    if (db_end(archive, ok, error))
        return true;
    lock_release(archive->file, run);
    return false;
}

static bool insert_commands(sqlite3 *db, const WriteProgress *progress, const RecordBuffer *buffer,
                            Error *error)
{
    sqlite3_stmt *insert = sql_prepare(db, "INSERT INTO commands VALUES (?, ?, ?, ?)", error);
    bool ok = insert;
    for (size_t i = 0; ok && i < buffer->commands.count; i++) {
        const RunCommand *command = &buffer->commands.items[i];
        ok = sql_run(insert,
                     SQL_ROW(SQL_INT(progress->run), SQL_INT(progress->commands + i),
                             SQL_INT(command->frame), SQL_BLOB(command->request)),
                     error);
    }
    sqlite3_finalize(insert);
    return ok;
}

static bool insert_events(sqlite3 *db, const WriteProgress *progress, const RecordBuffer *buffer,
                          Error *error)
{
    sqlite3_stmt *insert =
        sql_prepare(db, "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)", error);
    bool ok = insert;
    for (size_t i = 0; ok && i < buffer->events.count; i++) {
        const RunEvent *event = &buffer->events.items[i];
        bool collision =
            event->kind == RUN_EVENT_COLLISION || event->kind == RUN_EVENT_WALL_COLLISION;
        ok = sql_run(insert,
                     SQL_ROW(SQL_INT(progress->run), SQL_INT(progress->events + i),
                             SQL_INT(event->frame), SQL_TEXT(run_event_name(event->kind)),
                             SQL_INT(event->agent), collision ? SQL_INT(event->other) : SQL_NULL,
                             rounded(event->position.x, MM_PER_METRE),
                             rounded(event->position.y, MM_PER_METRE)),
                     error);
    }
    sqlite3_finalize(insert);
    return ok;
}

static bool insert_agents(sqlite3 *db, RunId run, const RecordBuffer *buffer, Error *error)
{
    const double micrometres_per_metre = 1e6;
    sqlite3_stmt *insert =
        sql_prepare(db, "REPLACE INTO agents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", error);
    bool ok = insert;
    for (size_t i = 0; ok && i < buffer->agents.count; i++) {
        const RunAgent *agent = &buffer->agents.items[i];
        ok = sql_run(
            insert,
            SQL_ROW(SQL_INT(run), SQL_INT(agent->id), rounded(agent->radius, micrometres_per_metre),
                    frame_or_null(agent->spawn_frame), frame_or_null(agent->arrival_frame),
                    SQL_INT(agent->goals_missed), SQL_INT(agent->collisions), SQL_REAL(agent->time),
                    SQL_REAL(agent->energy), SQL_REAL(agent->effort)),
            error);
    }
    sqlite3_finalize(insert);
    return ok;
}

static bool insert_chunks(sqlite3 *db, RunId run, const EncodedChunks *chunks, Error *error)
{
    sqlite3_stmt *data = sql_prepare(db, "INSERT INTO chunk_data (data) VALUES (?)", error);
    sqlite3_stmt *index = sql_prepare(
        db, "INSERT INTO chunks VALUES (?, ?, last_insert_rowid(), ?, ?, ?, ?, ?, ?, ?)", error);
    bool ok = data && index;
    for (size_t i = 0; ok && i < chunks->list.count; i++) {
        const Chunk *chunk = &chunks->list.items[i];
        ok = sql_run(data, SQL_ROW(SQL_BLOB(chunk->data)), error) &&
             sql_run(index,
                     SQL_ROW(SQL_INT(run), SQL_INT(chunk->first_frame), SQL_INT(chunk->last_frame),
                             SQL_INT(chunk->bounds.min.x), SQL_INT(chunk->bounds.min.y),
                             SQL_INT(chunk->bounds.max.x), SQL_INT(chunk->bounds.max.y),
                             SQL_INT(chunk->track_count), SQL_BLOB(chunk->agents)),
                     error);
    }
    sqlite3_finalize(data);
    sqlite3_finalize(index);
    return ok;
}

static bool insert_bundles(sqlite3 *db, RunId run, const Bundles *bundles, Error *error)
{
    sqlite3_stmt *insert =
        sql_prepare(db, "INSERT INTO legs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", error);
    bool ok = insert;
    for (size_t i = 0; ok && i < bundles->count; i++) {
        const Bundle *bundle = &bundles->items[i];
        ok = sql_run(insert,
                     SQL_ROW(SQL_INT(run), SQL_INT(bundle->first_frame),
                             SQL_INT(bundle->last_frame), SQL_INT(bundle->bounds.min.x),
                             SQL_INT(bundle->bounds.min.y), SQL_INT(bundle->bounds.max.x),
                             SQL_INT(bundle->bounds.max.y), SQL_BLOB(bundle->data)),
                     error);
    }
    sqlite3_finalize(insert);
    return ok;
}

static bool update_mark(sqlite3 *db, RunId run, const RunMark *mark, Error *error)
{
    return !mark ||
           sql_run_once(db, "UPDATE hosted SET frame = ?, paused = ? WHERE run = ?",
                        SQL_ROW(SQL_INT(mark->frame), SQL_INT(mark->paused), SQL_INT(run)), error);
}

bool write_rows(Archive *archive, WriteProgress *progress, const RecordBuffer *buffer,
                const EncodedChunks *chunks, Error *error)
{
    sqlite3 *db = archive->db;
    bool ok = db_begin(archive, error) && insert_commands(db, progress, buffer, error) &&
              insert_events(db, progress, buffer, error) &&
              insert_agents(db, progress->run, buffer, error) &&
              insert_chunks(db, progress->run, chunks, error) &&
              insert_bundles(db, progress->run, &chunks->bundles, error) &&
              update_mark(db, progress->run, progress->mark, error) &&
              sql_run_once(db, "UPDATE runs SET frames = ? WHERE id = ?",
                           SQL_ROW(SQL_INT(progress->frame), SQL_INT(progress->run)), error);
    progress->commands += buffer->commands.count;
    progress->events += buffer->events.count;
    return db_end(archive, ok, error);
}

static bool insert_metrics(sqlite3 *db, RunId run, const RunResult *result, Error *error)
{
    sqlite3_stmt *insert = sql_prepare(db, "REPLACE INTO metrics VALUES (?, ?, ?)", error);
    bool ok = insert;
    for (size_t i = 0; ok && i < result->metric_count; i++) {
        const RunMetric *metric = &result->metrics[i];
        ok = sql_run(insert, SQL_ROW(SQL_INT(run), SQL_TEXT(metric->name), SQL_REAL(metric->value)),
                     error);
    }
    sqlite3_finalize(insert);
    return ok;
}

bool write_result(Archive *archive, RunId run, const RunResult *result, Error *error)
{
    static const char finish[] =
        "UPDATE runs SET status = ?2, frames = ?3, agents = ?4, arrived = ?5,"
        " checksum = format('%016x', ?6), ended = CURRENT_TIMESTAMP WHERE id = ?1;"
        "DELETE FROM hosted WHERE run = ?1 AND NOT ?7";
    SqlRow values =
        SQL_ROW(SQL_INT(run), SQL_TEXT(run_status_name(result->status)), SQL_INT(result->frames),
                SQL_INT(result->agents), SQL_INT(result->arrived), SQL_INT(result->checksum),
                SQL_INT(result->resumes));
    bool ok = db_begin(archive, error) && insert_metrics(archive->db, run, result, error) &&
              sql_run_once(archive->db, finish, values, error);
    return db_end(archive, ok, error);
}

void write_unhosted(Archive *archive, RunId run)
{
    Error ignored;
    db_write(archive, "DELETE FROM hosted WHERE run = ?", SQL_ROW(SQL_INT(run)), &ignored);
}

void write_failure(Archive *archive, RunId run, const Error *cause)
{
    Error ignored;
    db_write(
        archive,
        "UPDATE runs SET status = 'failed', failure = ?, ended = CURRENT_TIMESTAMP WHERE id = ?",
        SQL_ROW(SQL_TEXT(cause->message), SQL_INT(run)), &ignored);
}

static bool mark_if_abandoned(Archive *archive, RunId run, Error *error)
{
    if (!lock_try(archive->file, run))
        return true;
    lock_release(archive->file, run);
    /* The status is tested again: the run may have finished just before its lock was tried. */
    return sql_run_once(
        archive->db, "UPDATE runs SET status = 'interrupted' WHERE id = ? AND status = 'running'",
        SQL_ROW(SQL_INT(run)), error);
}

bool write_interruptions(Archive *archive, Error *error)
{
    RunId run = 0;
    while (sql_integer(archive->db,
                       "SELECT id FROM runs WHERE status = 'running' AND id > ? ORDER BY id",
                       SQL_ROW(SQL_INT(run)), &run, error)) {
        if (run == 0)
            return true;
        if (!mark_if_abandoned(archive, run, error))
            break;
    }
    return false;
}
