/* Reopens the run of a hosted world. */
#pragma once

#include "storage/recording/run_rows.h"

/* Where a recording starts: at nothing for a new run, or after what a resumed run has stored. */
typedef struct RecordingStart {
    WriteProgress progress;
    uint64_t next_frame;
    double frame_seconds;
    bool has_proxy;
} RecordingStart;

/* Takes the run's lock, which the caller releases after its last write. */
bool write_resumption(Archive *archive, RunId run, const Checkpoint *from, RecordingStart *start,
                      Error *error);
