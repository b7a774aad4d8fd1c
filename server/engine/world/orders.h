/* Gives groups of agents new goals. */
#pragma once

#include "world/state.h"

/* Refuses orders that would give an agent more than WORLD_GOAL_LIMIT goals. */
bool orders_check_queues(const World *world, const Order *orders, size_t count, Error *error);

/* Takes a checked order. */
void orders_give(World *world, const Order *order);
