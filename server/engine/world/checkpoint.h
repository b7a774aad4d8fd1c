/* A world between two steps, as bytes, in two parts. docs/durability.md gives the layout.
 *
 * The portable part says what a user can see: obstacles, agents, goals, owners and results so far.
 * Every later build reads it, and refuses it if it is wrong. The exact part is the working state as
 * it lies in memory. It carries a run on bit for bit, and it is trusted: whoever stores it must
 * checksum it. */
#pragma once

#include "base/serializer.h"
#include "world/world.h"

/* Both append, and change nothing in the run. */
void world_save_portable(const World *world, Serializer *serializer);
void world_save_exact(const World *world, Serializer *serializer);

/* `def` is that of the saved world; its scenario is not read. Both take about as long as creation.
 */
World *world_restore_portable(const WorldDef *def, Serializer *serializer, Error *error);

/* Fails with ERROR_STATE if the part is of another SIMULATION_VERSION or layout of memory. */
World *world_restore_exact(const WorldDef *def, Serializer *serializer, Error *error);
