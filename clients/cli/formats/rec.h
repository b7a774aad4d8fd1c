/* Trajectories as a SteerSuite recording (.rec, version 2).
 *
 * The format opens with the number of frames and gives every frame a slot for each agent that ever
 * exists. Neither is known until the run ends, so frames wait in a temporary file till then. */
#pragma once

#include "cli/formats/files.h"
#include "cli/scene.h"

typedef struct Rec {
    FILE *buffer; /* the temporary file */
    uint32_t agent_count, frame_count;
} Rec;

bool rec_open(Rec *rec);
void rec_close(Rec *rec);

/* Frames come in order, and a frame that is skipped is written empty. Fails once the file would
 * pass the 4 GiB that the format can address. */
bool rec_add_frame(Rec *rec, const ThrongFrame *frame);

bool rec_write(Rec *rec, Output *output, const SceneInfo *scene, float frame_seconds);
