/* A simulation's checkpoints: its world's, with what the simulation knows besides. */
#pragma once

#include "run/simulation.h"

/* Copies the state and hands it to the archive's thread. `parent` is as in Checkpoint. */
void checkpoint_take(Simulation *simulation, RunId parent);

/* In place of simulation_open, from the exact part if there is one. */
bool checkpoint_open(Simulation *simulation, const WorldSpec *spec, const Checkpoint *checkpoint,
                     Jobs *jobs, Error *error);
