/* The limits on what an archive keeps, and the deletion of runs and sweeps. */
#pragma once

#include "storage/schema/records.h"

/* A field that is 0 sets no limit. */
typedef struct Retention {
    uint64_t runs, days, bytes;
} Retention;

/* Call before the first recording. Deletes the oldest runs, and then sweeps, that are past the
 * limits, now and whenever a run or a job of this process ends. The newest run and sweep, and any
 * that have not ended, are always kept. */
void archive_retain(Archive *archive, Retention retention);

/* Deletes what is past the limits, except the run `spared`. A failure is logged. */
void retention_enforce(Archive *archive, RunId spared);

/* A run's or a sweep's rows in every table. delete_rows does not check that it has ended. */
typedef struct RowFamily RowFamily;
extern const RowFamily RUN_ROWS, SWEEP_ROWS;
bool delete_rows(Archive *archive, const RowFamily *family, int64_t id, Error *error);

/* Gives the pages of deleted rows back to the file system. */
bool shrink_file(Archive *archive, Error *error);
