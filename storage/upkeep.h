/* Deletes runs and sweeps, and copies a live archive. The rules of archive.h hold. */
#pragma once

#include "storage/archive.h"
#include "storage/jobs/queue.h"
#include "storage/schema/retention.h"

typedef struct Deletion {
    ARCHIVE_LIST(RunId) runs;
    ARCHIVE_LIST(SweepId) sweeps; /* each with its jobs and their runs */
} Deletion;

/* Deletes nothing if any run or sweep is unknown or has not ended. The file shrinks. */
bool archive_delete(Archive *archive, const Deletion *deletion, Error *error);

/* Copies the whole archive to an unlinked file beside it. Returns a descriptor that the caller
 * closes, or -1. Gives up if `is_cancelled` returns other than 0. */
int archive_snapshot(Archive *archive, int (*is_cancelled)(void *), void *context, Error *error);
