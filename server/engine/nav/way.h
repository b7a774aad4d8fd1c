/* Finds the way between two free points, by the cheapest means that is right: a straight line, the
 * chart's tables, the tables with short bypasses, or a search. */
#pragma once

#include "nav/planner.h"

/* Fills the scratch's points, or returns false if there is no way. */
bool way_find(const Planner *planner, Vec2 from, Vec2 to);

/* The same number for two free points if there is a way between them. NO_BEND in a hollow without
 * corners, where every way is straight. */
uint32_t way_region(const Planner *planner, Vec2 point);
