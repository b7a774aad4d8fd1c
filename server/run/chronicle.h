/* The events that only the archive gets, since they come from no step of the world. */
#pragma once

#include "storage/archive.h"
#include "world/world.h"

/* After a command that the world has accepted: an event for each agent that it gives orders. */
void chronicle_orders(Recording *recording, const Command *command, uint64_t frame);

/* At the end of a run: a waypoint for each agent in the proxy, which ends its last leg. */
void chronicle_unseen(Recording *recording, const World *world);
