/* The list of hosted worlds, and the reopening of their runs. */
#include "storage/recording/hosted.h"

#include "storage/schema/database.h"
#include "storage/schema/locks.h"

bool archive_host(Archive *archive, const HostedWorld *world, Error *error)
{
    return db_write(archive, "REPLACE INTO hosted VALUES (?, ?, ?, ?, ?, ?)",
                    SQL_ROW(SQL_TEXT(world->name), SQL_INT(world->run), SQL_TEXT(world->creator),
                            SQL_BLOB(world->request), SQL_INT(world->mark.frame),
                            SQL_INT(world->mark.paused)),
                    error);
}

static void read_world(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(HostedWorld *)item = (HostedWorld){
        .name = column_text(row, 0, arena),
        .run = sqlite3_column_int64(row, 1),
        .creator = column_text(row, 2, arena),
        .request = column_blob(row, 3, arena),
        .mark = {column_unsigned(row, 4), column_unsigned(row, 5) != 0},
    };
}

bool archive_hosted(Archive *archive, Arena *arena, HostedList *worlds, Error *error)
{
    static const ListQuery query = {"SELECT world, run, creator, request, frame, paused FROM hosted"
                                    " WHERE run >= ?2 ORDER BY run LIMIT ?3",
                                    read_world, sizeof(HostedWorld), .of_run = false};
    worlds->items = db_list(archive, &query, 0, EVERYTHING, arena, &worlds->count, error);
    return worlds->items;
}

static bool read_progress(sqlite3 *db, RecordingStart *start, Error *error)
{
    WriteProgress *progress = &start->progress;
    sqlite3_stmt *row = sql_prepare(
        db,
        "SELECT frames, frame_seconds, frames > 0 OR EXISTS (SELECT 1 FROM chunks WHERE run = ?1),"
        " (SELECT max(sequence) + 1 FROM commands WHERE run = ?1), detail FROM runs WHERE id = ?1",
        error);
    bool ok = row && sql_run(row, SQL_ROW(SQL_INT(progress->run)), error);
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

static bool reopen(sqlite3 *db, RunId run, const Checkpoint *from, Error *error)
{
    return sql_run_once(db,
                        "UPDATE runs SET status = 'running', agents = NULL, arrived = NULL,"
                        " checksum = NULL, ended = NULL, failure = NULL WHERE id = ?",
                        SQL_ROW(SQL_INT(run)), error) &&
           sql_run_once(db, "DELETE FROM metrics WHERE run = ?", SQL_ROW(SQL_INT(run)), error) &&
           sql_run_once(db,
                        "DELETE FROM legs WHERE run = ?1"
                        " AND last_frame > (SELECT frames FROM runs WHERE id = ?1)",
                        SQL_ROW(SQL_INT(run)), error) &&
           sql_run_once(db, "DELETE FROM events WHERE run = ? AND sequence >= ?",
                        SQL_ROW(SQL_INT(run), SQL_INT(from->events)), error);
}

bool write_resumption(Archive *archive, RunId run, const Checkpoint *from, RecordingStart *start,
                      Error *error)
{
    if (!lock_try(archive->file, run))
        return error_set(error, ERROR_STATE, "another process is using run %lld", (long long)run);
    *start = (RecordingStart){.progress = {.run = run, .events = from->events}};
    bool ok = db_begin(archive, error) && read_progress(archive->db, start, error) &&
              reopen(archive->db, run, from, error);
    if (db_end(archive, ok, error))
        return true;
    lock_release(archive->file, run);
    return false;
}
