/* Deletes runs and sweeps, and copies a live archive. Any thread may call these; they wait for the
 * disk. */
#pragma once

#include "storage/queue.h"

typedef struct Deletion {
    ARCHIVE_LIST(RunId) runs;
    ARCHIVE_LIST(SweepId) sweeps; /* each with its jobs and their runs */
} Deletion;

/* If one of them is unknown or has not ended, none is deleted. Their space goes back to the system.
 */
bool archive_delete(Archive *archive, const Deletion *deletion, Error *error);

/* What is 0 has no limit. */
typedef struct Retention {
    uint64_t runs, days, bytes;
} Retention;

/* Before the first recording. Deletes the oldest runs, and then sweeps, that are past the limits,
 * now and whenever a run or a job of this process ends. The newest of each, and those that have not
 * ended, are always kept. */
void archive_retain(Archive *archive, Retention retention);

/* A snapshot of the whole archive in a file beside it that has no name, as a descriptor that the
 * caller closes; or -1. It gives up if `is_cancelled` returns other than 0. */
int archive_snapshot(Archive *archive, int (*is_cancelled)(void *), void *context, Error *error);
