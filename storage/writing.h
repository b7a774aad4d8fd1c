/* Every change to an archive's rows. Each function is one transaction, from any thread. */
#pragma once

#include "storage/batch.h"
#include "storage/recovery.h"
#include "storage/segment.h"

/* How much of a run is in the file. */
typedef struct Progress {
    RunId run;
    uint64_t frame;
    size_t commands, events;
    const RunMark *mark; /* to be written too, unless it is null */
} Progress;

/* A transaction on the archive's own connection. write_end must follow, whatever write_begin
 * returns. It commits if `ok`, and returns whether it did. */
bool write_begin(Archive *archive, Error *error);
bool write_end(Archive *archive, bool ok, Error *error);

/* Takes the new run's lock, which the caller releases after its last write. */
bool write_start(Archive *archive, const RunDef *def, const RunInputs *inputs, RunId *run,
                 Error *error);

/* The batch's commands, events and agents, the chunks, and progress->frame. Moves the counts on. */
bool write_rows(Archive *archive, Progress *progress, const Batch *batch, const Chunks *chunks,
                Error *error);

bool write_result(Archive *archive, RunId run, const RunResult *result, Error *error);

/* Takes its world off the list of hosted ones. */
void write_dismissal(Archive *archive, RunId run);

/* If even this cannot be written, the next open finds the run interrupted. */
void write_failure(Archive *archive, RunId run, const Error *cause);

/* Marks the runs whose process died. Call before this process has any of its own. */
bool write_interruptions(Archive *archive, Error *error);
