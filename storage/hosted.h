/* Reopens the run of a hosted world. */
#pragma once

#include "storage/writing.h"

/* Where its recording goes on. */
typedef struct Resumption {
    Progress progress;
    uint64_t next_frame;
    double frame_seconds;
    bool has_proxy;
} Resumption;

/* Takes the run's lock, which the caller releases after its last write. */
bool write_resumption(Archive *archive, RunId run, const Checkpoint *from, Resumption *resumption,
                      Error *error);
