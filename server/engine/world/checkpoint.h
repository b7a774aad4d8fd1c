/* A world between two steps, as bytes, in two parts. docs/durability.md gives the layout.
 *
 * The portable part says what a user can see: obstacles, agents, goals and results so far. Every
 * later build reads it, and refuses it if it is wrong. The exact part is the working state as it
 * lies in memory. It carries a run on bit for bit, but only in a build with the same fingerprint,
 * and it is trusted: whoever stores it must checksum it. */
#pragma once

#include "base/serializer.h"
#include "world/world.h"

/* Sixteen hex digits that change whenever the simulation's sources do. */
extern const char WORLD_FINGERPRINT[];

/* Both append, and change nothing in the run. */
void world_save_portable(const World *world, Serializer *serializer);
void world_save_exact(const World *world, Serializer *serializer);

/* `def` is that of the saved world; its scenario is not read. They take about as long as creation.
 */
World *world_restore_portable(const WorldDef *def, Serializer *serializer, Error *error);
World *world_restore_exact(const WorldDef *def, Serializer *serializer, Error *error);
