/* Takes an agent round a jam, where there is another way.
 *
 * Shortest paths ignore the crowd, so among many narrow gaps everyone would go on feeding the first
 * one that clogs. An agent that has been delayed tries places off to either side, and goes by one
 * if neither the way there nor the way on from it is crowded. At the only door there is no such
 * place, and it stays in line. */
#pragma once

#include "steer/module.h"

/* Starts or ends the way's detour. Returns whether the route must be planned again. */
bool detour_review(const Situation *situation, NavScratch *scratch, Way *way);
