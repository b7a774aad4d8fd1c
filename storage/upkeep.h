/* Deletes runs, and copies a live archive. Any thread may call these; they wait for the disk. */
#pragma once

#include "storage/archive.h"

/* If one of them is unknown or running, none is deleted. Their space goes back to the system. */
bool archive_delete(Archive *archive, const RunId *runs, size_t count, Error *error);

/* What is 0 has no limit. */
typedef struct Retention {
    uint64_t runs, days, bytes;
} Retention;

/* Before the first recording. Deletes the oldest runs that are past the limits, now and whenever
 * a run of this process ends. Running runs and the newest run are always kept. */
void archive_retain(Archive *archive, Retention retention);

/* A snapshot of the whole archive in a file beside it that has no name, as a descriptor that the
 * caller closes; or -1. It gives up if `is_cancelled` returns other than 0. */
int archive_snapshot(Archive *archive, int (*is_cancelled)(void *), void *context, Error *error);
