#include "storage/recording/run_rows.h"

#include <errno.h>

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

bool write_start(Archive *archive, const RunDef *def, const RunInputs *inputs, RunId *run,
                 Error *error)
{
    Transaction transaction = transaction_begin(archive, error);
    *run = transaction_run(&transaction,
                           "INSERT INTO runs (world, scenario, steering, detail, build, seed,"
                           " frame_seconds) VALUES (?, ?, ?, ?, ?, ?, ?)",
                           SQL_ROW(SQL_TEXT(def->world), SQL_TEXT(def->scenario),
                                   SQL_TEXT(def->steering), SQL_TEXT(def->detail),
                                   SQL_TEXT(def->build), SQL_INT(def->seed),
                                   SQL_REAL(def->frame_seconds)));
    transaction_run(&transaction, "INSERT INTO inputs VALUES (?, ?, ?)",
                    SQL_ROW(SQL_INT(*run), SQL_BLOB(inputs->scenario), SQL_BLOB(inputs->request)));
    /* Locked before the commit, so that no process sees the run without its lock. */
    if (transaction.ok && !lock_try(archive->file, *run))
        transaction.ok = error_set(error, ERROR_IO, "cannot lock the run: %s", strerror(errno));
    bool locked = transaction.ok, ok = transaction_end(&transaction);
    if (locked && !ok)
        lock_release(archive->file, *run);
    return ok;
}

static const Select RESUMPTION = {
    "SELECT %s FROM runs WHERE id = ?1",
    sizeof(RecordingStart),
    {COLUMN(RecordingStart, progress.frame, "frames"),
     COLUMN(RecordingStart, progress.commands,
            "(SELECT max(sequence) + 1 FROM commands WHERE run = ?1)"),
     COLUMN(RecordingStart, next_frame,
            "frames + (frames > 0 OR EXISTS (SELECT 1 FROM chunks WHERE run = ?1))"),
     COLUMN(RecordingStart, frame_seconds, "frame_seconds"),
     COLUMN(RecordingStart, has_proxy, "detail = '" RUN_DETAIL_PROXY "'")}};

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
    SqlRow values = SQL_ROW(SQL_INT(run), SQL_INT(from->events));
    Transaction transaction = transaction_begin(archive, error);
    transaction.ok = transaction.ok && select_one(archive->db, &RESUMPTION, values, NULL, start,
                                                  error) != NEXT_FAILED;
    transaction_run(&transaction, reopen, values);
    if (transaction_end(&transaction))
        return true;
    lock_release(archive->file, run);
    return false;
}

static void insert_command(Transaction *transaction, WriteProgress *progress,
                           const RunCommand *command)
{
    uint64_t sequence = progress->commands++;
    transaction_insert(transaction, "INSERT INTO commands VALUES (?, ?, ?, ?)",
                       SQL_ROW(SQL_INT(progress->run), SQL_INT(sequence), SQL_INT(command->frame),
                               SQL_BLOB(command->request)));
}

static void insert_event(Transaction *transaction, WriteProgress *progress, const RunEvent *event)
{
    uint64_t sequence = progress->events++;
    bool collision = event->kind == RUN_EVENT_COLLISION || event->kind == RUN_EVENT_WALL_COLLISION;
    transaction_insert(transaction, "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                       SQL_ROW(SQL_INT(progress->run), SQL_INT(sequence), SQL_INT(event->frame),
                               SQL_TEXT(RUN_EVENT_NAMES.names[event->kind]), SQL_INT(event->agent),
                               collision ? SQL_INT(event->other) : SQL_NULL,
                               rounded(event->position.x, MM_PER_METRE),
                               rounded(event->position.y, MM_PER_METRE)));
}

static void insert_agent(Transaction *transaction, RunId run, const RunAgent *agent)
{
    const double micrometres_per_metre = 1e6;
    transaction_insert(
        transaction, "REPLACE INTO agents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SQL_ROW(SQL_INT(run), SQL_INT(agent->id), rounded(agent->radius, micrometres_per_metre),
                frame_or_null(agent->spawn_frame), frame_or_null(agent->arrival_frame),
                SQL_INT(agent->goals_missed), SQL_INT(agent->collisions), SQL_REAL(agent->time),
                SQL_REAL(agent->energy), SQL_REAL(agent->effort)));
}

#define SQL_BOUNDS(bounds)                                                                         \
    SQL_INT((bounds).min.x), SQL_INT((bounds).min.y), SQL_INT((bounds).max.x),                     \
        SQL_INT((bounds).max.y)

static void insert_chunk(Transaction *transaction, RunId run, const Chunk *chunk)
{
    transaction_insert(transaction, "INSERT INTO chunk_data (data) VALUES (?)",
                       SQL_ROW(SQL_BLOB(chunk->data)));
    transaction_insert(
        transaction, "INSERT INTO chunks VALUES (?, ?, last_insert_rowid(), ?, ?, ?, ?, ?, ?, ?)",
        SQL_ROW(SQL_INT(run), SQL_INT(chunk->first_frame), SQL_INT(chunk->last_frame),
                SQL_BOUNDS(chunk->bounds), SQL_INT(chunk->track_count), SQL_BLOB(chunk->agents)));
}

static void insert_bundle(Transaction *transaction, RunId run, const Bundle *bundle)
{
    transaction_insert(transaction, "INSERT INTO legs VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                       SQL_ROW(SQL_INT(run), SQL_INT(bundle->first_frame),
                               SQL_INT(bundle->last_frame), SQL_BOUNDS(bundle->bounds),
                               SQL_BLOB(bundle->data)));
}

bool write_rows(Archive *archive, WriteProgress *progress, const RecordBuffer *buffer,
                const EncodedChunks *chunks, Error *error)
{
    RunId run = progress->run;
    const RunMark *mark = progress->mark;
    Transaction transaction = transaction_begin(archive, error);
    for (size_t i = 0; i < buffer->commands.count; i++)
        insert_command(&transaction, progress, &buffer->commands.items[i]);
    for (size_t i = 0; i < buffer->events.count; i++)
        insert_event(&transaction, progress, &buffer->events.items[i]);
    for (size_t i = 0; i < buffer->agents.count; i++)
        insert_agent(&transaction, run, &buffer->agents.items[i]);
    for (size_t i = 0; i < chunks->list.count; i++)
        insert_chunk(&transaction, run, &chunks->list.items[i]);
    for (size_t i = 0; i < chunks->bundles.count; i++)
        insert_bundle(&transaction, run, &chunks->bundles.items[i]);
    if (mark)
        transaction_run(&transaction, "UPDATE hosted SET frame = ?, paused = ? WHERE run = ?",
                        SQL_ROW(SQL_INT(mark->frame), SQL_INT(mark->paused), SQL_INT(run)));
    transaction_run(&transaction, "UPDATE runs SET frames = ? WHERE id = ?",
                    SQL_ROW(SQL_INT(progress->frame), SQL_INT(run)));
    return transaction_end(&transaction);
}

bool write_result(Archive *archive, RunId run, const RunResult *result, Error *error)
{
    static const char finish[] =
        "UPDATE runs SET status = ?2, frames = ?3, agents = ?4, arrived = ?5,"
        " checksum = format('%016x', ?6), ended = CURRENT_TIMESTAMP WHERE id = ?1;"
        "DELETE FROM hosted WHERE run = ?1 AND NOT ?7";
    Transaction transaction = transaction_begin(archive, error);
    for (size_t i = 0; i < result->metric_count; i++)
        transaction_insert(&transaction, "REPLACE INTO metrics VALUES (?, ?, ?)",
                           SQL_ROW(SQL_INT(run), SQL_TEXT(result->metrics[i].name),
                                   SQL_REAL(result->metrics[i].value)));
    transaction_run(&transaction, finish,
                    SQL_ROW(SQL_INT(run), SQL_TEXT(run_status_name(result->status)),
                            SQL_INT(result->frames), SQL_INT(result->agents),
                            SQL_INT(result->arrived), SQL_INT(result->checksum),
                            SQL_INT(result->resumes)));
    return transaction_end(&transaction);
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
