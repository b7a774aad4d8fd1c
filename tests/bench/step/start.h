/* How long a user waits before anything moves. */
#pragma once

#include "world/world.h"

/* Prints the time of `throng run` on two agents, and of readying a million. */
void start_measure(WorldDef def, int repeats);
