/* Stores trajectories from another simulator, or from real people, as a run. */
#pragma once

#include "metrics/tracks.h"
#include "run/messages.h"
#include "storage/archive.h"

typedef struct ImportDef {
    const Tracks *tracks; /* finished */
    const ScorerDef *scoring;
    Scorer *scorer; /* that has been told of the case, and fed nothing */
    const char *world, *scenario;
    const PbWorldDef *def; /* with no scenario, the scorer's shapes are kept as the obstacles */
} ImportDef;

bool import_tracks(Archive *archive, const ImportDef *def, RunId *run, Error *error);
