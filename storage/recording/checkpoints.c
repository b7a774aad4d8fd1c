/* Checkpoints in the file. Each part is cut into pieces, and each piece is a zstd frame that
 * carries a checksum of its content. */
#include "storage/recording/checkpoints.h"

#include <zstd.h>

#include "storage/schema/database.h"

enum {
    PIECE_BYTES = 1 << 20,
    COMPRESSION_LEVEL = 1
};

static Blob compress(const void *content, size_t size)
{
    size_t room = ZSTD_compressBound(size);
    void *packed = memory_resize(NULL, room, 1);
    ZSTD_CCtx *context = ZSTD_createCCtx();
    size_t used = 0;
    if (context) {
        ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, COMPRESSION_LEVEL);
        ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
        used = ZSTD_compress2(context, packed, room, content, size);
    }
    ZSTD_freeCCtx(context);
    return (Blob){packed, ZSTD_isError(used) ? 0 : used};
}

static int64_t insert_header(Transaction *transaction, RunId run, const Checkpoint *checkpoint)
{
    return transaction_run(
        transaction,
        "INSERT INTO checkpoints (run, number, frame, commands, events, parent, portable_bytes,"
        " exact_bytes) SELECT ?1, 1 + coalesce(max(number), 0), ?2, ?3, ?4, nullif(?5, 0), ?6, ?7"
        " FROM checkpoints WHERE run = ?1 AND complete",
        SQL_ROW(SQL_INT(run), SQL_INT(checkpoint->frame), SQL_INT(checkpoint->commands),
                SQL_INT(checkpoint->events), SQL_INT(checkpoint->parent),
                SQL_INT(checkpoint->parts[CHECKPOINT_PORTABLE].size),
                SQL_INT(checkpoint->parts[CHECKPOINT_EXACT].size)));
}

/* Checkpoint n is kept until checkpoint n + 2p is complete, where p is the highest power of two
 * that divides n. So the two latest are always there, and a fork's first is never deleted.
 * Checkpoints that a dead process left unfinished are deleted too. */
static const char COMPLETE[] =
    "UPDATE checkpoints SET complete = 1 WHERE id = ?2;"
    "DELETE FROM checkpoints WHERE run = ?1 AND (NOT complete OR parent IS NULL"
    " AND number + 2 * (number & -number) <= (SELECT number FROM checkpoints WHERE id = ?2))";

bool checkpoint_write_piece(Archive *archive, RunId run, PendingCheckpoint *pending, Error *error)
{
    Checkpoint *checkpoint = &pending->checkpoint;
    CheckpointPart part = pending->part;
    size_t offset = pending->offset, left = checkpoint->parts[part].size - offset;
    Blob piece = compress((const char *)checkpoint->parts[part].data + offset,
                          left < PIECE_BYTES ? left : PIECE_BYTES);
    pending->offset = left > PIECE_BYTES ? offset + PIECE_BYTES : 0;
    pending->part += left <= PIECE_BYTES;

    Transaction transaction = transaction_begin(archive, error);
    if (piece.size == 0)
        transaction.ok = error_set(error, ERROR_IO, "cannot compress a checkpoint");
    if (!checkpoint->id)
        checkpoint->id = insert_header(&transaction, run, checkpoint);
    transaction_run(
        &transaction, "INSERT INTO checkpoint_data VALUES (?, ?, ?, ?)",
        SQL_ROW(SQL_INT(checkpoint->id), SQL_INT(part), SQL_INT(offset), SQL_BLOB(piece)));
    if (pending->part == CHECKPOINT_PART_COUNT)
        transaction_run(&transaction, COMPLETE, SQL_ROW(SQL_INT(run), SQL_INT(checkpoint->id)));
    free((void *)piece.data);
    return transaction_end(&transaction);
}

void pending_checkpoint_destroy(PendingCheckpoint *pending)
{
    for (int part = 0; part < CHECKPOINT_PART_COUNT; part++)
        free((void *)pending->checkpoint.parts[part].data);
    free(pending);
}

static const Select CHECKPOINTS = {
    "SELECT %s FROM checkpoints WHERE run = ? AND complete ORDER BY id",
    sizeof(Checkpoint),
    {COLUMN(Checkpoint, id, "id"), COLUMN(Checkpoint, frame, "frame"),
     COLUMN(Checkpoint, commands, "commands"), COLUMN(Checkpoint, events, "events"),
     COLUMN(Checkpoint, parent, "parent")}};

bool archive_checkpoints(Archive *archive, RunId run, Arena *arena, CheckpointList *checkpoints,
                         Error *error)
{
    checkpoints->items =
        db_run_page(archive, &CHECKPOINTS, run, EVERYTHING, arena, &checkpoints->count, error);
    return checkpoints->items;
}

/* The rows are a piece's offset, its data, and the size of the whole part. */
static bool read_pieces(sqlite3_stmt *rows, Blob *content, Error *error)
{
    ARRAY(char) bytes = {0};
    uint64_t whole = UINT64_MAX;
    Next next;
    while ((next = sql_next(rows, error)) == NEXT_FOUND &&
           (uint64_t)sqlite3_column_int64(rows, 0) == bytes.count) {
        Blob piece = sql_column_blob(rows, 1);
        ARRAY_RESERVE(&bytes, bytes.count + PIECE_BYTES);
        size_t size =
            ZSTD_decompress(bytes.items + bytes.count, PIECE_BYTES, piece.data, piece.size);
        if (ZSTD_isError(size))
            break;
        bytes.count += size;
        whole = (uint64_t)sqlite3_column_int64(rows, 2);
    }
    if (next == NEXT_DONE && bytes.count == whole) {
        *content = (Blob){bytes.items, bytes.count};
        return true;
    }
    ARRAY_FREE(&bytes);
    return next != NEXT_FAILED && error_set(error, ERROR_IO, "it is damaged or missing");
}

bool archive_checkpoint_part(Archive *archive, int64_t id, CheckpointPart part, Blob *content,
                             Error *error)
{
    static const char query[] =
        "SELECT start, data, iif(part, exact_bytes, portable_bytes) FROM checkpoint_data"
        " JOIN checkpoints ON id = checkpoint WHERE checkpoint = ? AND part = ? ORDER BY start";
    sqlite3 *db = db_open_reader(archive, error);
    sqlite3_stmt *rows = db ? sql_prepare(db, query, error) : NULL;
    bool ok = rows && sql_bind(rows, SQL_ROW(SQL_INT(id), SQL_INT(part)), error) &&
              read_pieces(rows, content, error);
    sqlite3_finalize(rows);
    sqlite3_close(db);
    return ok;
}
