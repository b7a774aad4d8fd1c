/* A simulation's checkpoints: its world's, and what it knows besides. */
#pragma once

#include "run/simulation.h"
#include "storage/archive.h"
#include "storage/recording/recovery.h"

/* Copies the state and hands it to the archive's thread. `parent` is as in Checkpoint. */
void checkpoint_take(Simulation *simulation, RunId parent);

/* In place of simulation_open, from the exact part if there is one. Close it after a failure too.
 */
bool checkpoint_open(Simulation *simulation, const PbWorldDef *def, const Checkpoint *checkpoint,
                     Jobs *jobs, Error *error);
