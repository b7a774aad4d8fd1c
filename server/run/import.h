/* Stores trajectories from another simulator, or from real people, as a run with the results that
 * the scorer gives them. */
#pragma once

#include "metrics/tracks.h"
#include "run/world_spec.h"

typedef struct ImportDef {
    const Tracks *tracks; /* finished */
    ScorerDef scoring;
    Scorer *scorer; /* that has been told of the case, and fed nothing */
    const char *world, *scenario;
    uint64_t seed;
    const WorldSpec *spec; /* with no scenario, the scorer's shapes are kept as the obstacles */
} ImportDef;

bool import_tracks(Archive *archive, const ImportDef *def, RunId *run, Error *error);
