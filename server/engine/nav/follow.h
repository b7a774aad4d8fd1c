/* Reads a way off a chart's tables, and holds it against what has changed since they were built.
 *
 * Both fill the scratch's bends, and fail where only a search can be trusted. */
#pragma once

#include "nav/planner.h"

bool follow_labels(const Planner *planner, Vec2 from, Vec2 to);

/* Between places of one region. Clears the scratch's `complete` if it stops short. */
bool follow_beacons(const Planner *planner, Place from, Place to);
