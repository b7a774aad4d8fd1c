/* Carries a run from the thread that steps it (recording.c) to the writer thread (writer.c).
 *
 * The stepping thread appends to an inbox. The writer swaps that for an empty one and works on it
 * outside the mutex. It comes when the inbox is worth a visit, or the oldest data is due. A commit
 * calls it at once. */
#pragma once

#include "storage/checkpoints.h"
#include "storage/internal.h"
#include "storage/trail.h"
#include "storage/writing.h"

enum {
    WAKE_BYTES = 512 << 10 /* in an inbox, which make it worth a visit */
};

typedef struct Commit {
    CommitFunction *done;
    void *context;
} Commit;

typedef ARRAY(Commit) Commits;

struct Recording {
    Archive *archive;
    RunId run;
    bool has_proxy;
    uint64_t next_frame;
    uint64_t commands, events; /* recorded so far */

    /* Shared, under the writer's mutex. */
    Batch inbox;
    double due; /* by clock_seconds; INFINITY while everything is written */
    bool syncing;
    Commits commits;
    RunMark mark;
    CheckpointDraft *checkpoint; /* its content is the writer's own */
    Error failure;

    /* The writer's own. */
    Batch taken;
    Batch rows; /* held for the next chunks' transaction, which is cheaper than their own */
    Segment segment;
    Trail trail;
    Chunks sealed;
    uint64_t frame_taken;
    Progress progress;
};
