/* A checkpoint on its way into the file. */
#pragma once

#include "storage/recovery.h"

typedef struct CheckpointDraft {
    Checkpoint checkpoint; /* its id is 0 until the first piece is written */
    CheckpointPart part;   /* CHECKPOINT_PART_COUNT once it is complete */
    size_t offset;
} CheckpointDraft;

/* One short transaction. No reader sees the checkpoint before the last. */
bool checkpoint_write_piece(Archive *archive, RunId run, CheckpointDraft *draft, Error *error);

void checkpoint_draft_destroy(CheckpointDraft *draft);
