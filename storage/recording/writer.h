/* Carries a run from the thread that steps it (recording.c) to the writer thread (writer.c).
 *
 * The stepping thread appends to an inbox. The writer swaps that for an empty inbox and works on it
 * outside the mutex. The writer wakes when the inbox is large, when the oldest data is due, and at
 * once for a commit. */
#pragma once

#include "storage/recording/checkpoints.h"
#include "storage/recording/run_rows.h"
#include "storage/schema/database.h"
#include "storage/trajectories/leg_builder.h"

enum {
    WAKE_BYTES = 512 << 10 /* an inbox this large wakes the writer */
};

/* The thread that compresses and writes for every recording. */
typedef struct ArchiveWriter {
    pthread_t thread;
    pthread_mutex_t mutex;         /* guards the rest, and the shared half of each Recording */
    pthread_cond_t work, progress; /* the writer waits on the first, recordings on the second */
    ARRAY(Recording *) recordings;
    size_t turn; /* which recording is served next */
    bool stopping;
} ArchiveWriter;

ArchiveWriter *writer_start(Error *error);
void writer_stop(ArchiveWriter *writer);

typedef struct Commit {
    CommitFunction *done;
    void *context;
} Commit;

typedef ARRAY(Commit) Commits;

struct Recording {
    Archive *archive;
    RunId run;
    bool has_proxy;
    uint64_t next_frame;       /* an earlier frame is ignored */
    uint64_t commands, events; /* recorded so far */

    /* Shared, under the writer's mutex. */
    RecordBuffer inbox;
    double due;   /* by clock_seconds; INFINITY while everything is written */
    bool syncing; /* recording_sync is waiting */
    Commits commits;
    RunMark mark;
    PendingCheckpoint *checkpoint; /* only the writer touches its content */
    Error failure;

    /* The writer's own. */
    RecordBuffer taken; /* the inbox that was swapped out */
    RecordBuffer rows;  /* held for the next chunks, to save a transaction */
    ChunkBuilder chunk_builder;
    LegBuilder leg_builder;
    EncodedChunks encoded;
    uint64_t frame_taken; /* the latest frame given to the builders */
    WriteProgress progress;
};
