/* A checkpoint on its way into the file. */
#pragma once

#include "storage/recording/recovery.h"

typedef struct PendingCheckpoint {
    Checkpoint checkpoint; /* `id` is 0 until the first piece is written */
    CheckpointPart part;   /* CHECKPOINT_PART_COUNT once all are written */
    size_t offset;
} PendingCheckpoint;

/* Writes the next piece in a short transaction. Readers see nothing until the last piece. */
bool checkpoint_write_piece(Archive *archive, RunId run, PendingCheckpoint *pending, Error *error);

void pending_checkpoint_destroy(PendingCheckpoint *pending);
