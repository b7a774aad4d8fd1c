/* The requests that delete runs and copy the archive. A copy goes to the client, so that no request
 * names a path on the daemon's machine. */
#include "storage/upkeep.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/requests/handlers.h"

enum {
    PIECE_BYTES = 4 << 20
};

Answer handle_delete_runs(Call *call)
{
    const Throng__V1__DeleteRuns *request = call->request->delete_runs;
    if (!services_check_archive(call->services, &call->error))
        return NULL;
    Deletion deletion = {
        .runs = {ARENA_NEW(&call->arena, RunId, request->n_runs), request->n_runs},
        .sweeps = {ARENA_NEW(&call->arena, SweepId, request->n_sweeps), request->n_sweeps},
    };
    for (size_t i = 0; i < request->n_runs; i++) {
        Run run;
        if (!call_find_run(call, request->runs[i], &run))
            return NULL;
        deletion.runs.items[i] = run.id;
    }
    for (size_t i = 0; i < request->n_sweeps; i++) {
        SweepRecord sweep;
        if (!call_find_sweep(call, request->sweeps[i], &sweep))
            return NULL;
        deletion.sweeps.items[i] = sweep.id;
    }
    return archive_delete(call->services->archive, &deletion, &call->error)
               ? PB_NEW(&call->arena, empty)
               : NULL;
}

void backup_clear(Backup *backup)
{
    if (backup->size > 0)
        close(backup->file);
    *backup = (Backup){0};
}

static int is_cancelled(void *call)
{
    return call_is_cancelled(call);
}

static bool take_snapshot(Call *call)
{
    backup_clear(&call->transfers->backup);
    int file = archive_snapshot(call->services->archive, is_cancelled, call, &call->error);
    if (file < 0)
        return false;
    struct stat status;
    if (fstat(file, &status) == 0 && status.st_size > 0) {
        call->transfers->backup = (Backup){file, (uint64_t)status.st_size};
        return true;
    }
    close(file);
    return error_set(&call->error, ERROR_IO, "the snapshot has vanished");
}

Answer handle_read_backup(Call *call)
{
    Backup *backup = &call->transfers->backup;
    uint64_t offset = call->request->read_backup->offset;
    if (!services_check_archive(call->services, &call->error) ||
        (offset == 0 && !take_snapshot(call)))
        return NULL;
    if (offset >= backup->size)
        return call_fail(call, ERROR_STATE,
                         "no backup on this connection reaches offset %" PRIu64 "; begin at 0",
                         offset);
    Throng__V1__BackupPiece *reply = PB_NEW(&call->arena, backup_piece);
    reply->size = backup->size;
    reply->piece.data = ARENA_NEW(&call->arena, uint8_t, PIECE_BYTES);
    ssize_t size = pread(backup->file, reply->piece.data, PIECE_BYTES, (off_t)offset);
    if (size <= 0)
        return call_fail(call, ERROR_IO, "cannot read the snapshot: %s", strerror(errno));
    reply->piece.len = (size_t)size;
    if (offset + reply->piece.len == backup->size)
        backup_clear(backup);
    return reply;
}
