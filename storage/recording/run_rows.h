/* Writes the rows of a run as it is recorded. Each function is one transaction, from any thread. */
#pragma once

#include "storage/recording/record_buffer.h"
#include "storage/recording/recovery.h"
#include "storage/trajectories/chunk_builder.h"

/* How much of a run is in the file. */
typedef struct WriteProgress {
    RunId run;
    uint64_t frame;
    uint64_t commands, events;
    const RunMark *mark; /* written too, unless null */
} WriteProgress;

/* Where a recording starts: at nothing for a new run, or after what a resumed run has stored. */
typedef struct RecordingStart {
    WriteProgress progress;
    uint64_t next_frame;
    double frame_seconds;
    bool has_proxy;
} RecordingStart;

/* Both take the run's lock, which the caller releases after its last write. */
bool write_start(Archive *archive, const RunDef *def, const RunInputs *inputs, RunId *run,
                 Error *error);
bool write_resumption(Archive *archive, RunId run, const Checkpoint *from, RecordingStart *start,
                      Error *error);

/* Writes the buffer's commands, events and agents, the chunks, and progress->frame. Adds to the
 * counts in `progress`. */
bool write_rows(Archive *archive, WriteProgress *progress, const RecordBuffer *buffer,
                const EncodedChunks *chunks, Error *error);

bool write_result(Archive *archive, RunId run, const RunResult *result, Error *error);

/* Takes the run's world off the list of hosted worlds. */
void write_unhosted(Archive *archive, RunId run);

/* Marks the run as failed. If that write fails too, the next open finds the run interrupted. */
void write_failure(Archive *archive, RunId run, const Error *cause);

/* Marks the runs whose process died. Call before this process has any of its own. */
bool write_interruptions(Archive *archive, Error *error);
