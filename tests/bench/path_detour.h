/* The peer for path queries: Detour's findPath and findStraightPath. */
#pragma once

#include "nav/ground.h"
#include "scenario/scenario.h"

typedef struct DetourPaths DetourPaths;

/* Builds a mesh with cells of this many metres, and finds the polygons under the ends of each
 * query, so that this is not timed. Exits on failure. */
DetourPaths *detour_paths_create(const Scenario *scenario, float cell, const RouteRequest *queries,
                                 size_t count);
void detour_paths_destroy(DetourPaths *paths);
int detour_paths_polygons(const DetourPaths *paths);

/* The length of a query's path, or NAN if it does not get there. */
double detour_paths_find(DetourPaths *paths, size_t query);
