/* Finds the path between two free points, by the cheapest means that is right: a straight line, the
 * precomputed tables, the tables with short bypasses around later changes, or A*. */
#pragma once

#include "nav/hub_query.h"
#include "nav/nearest_free.h"

typedef ARRAY(Vec2) Points;

struct NavScratch {
    Visibility visibility;
    GraphSearch search;
    HubQuery hub_query;
    NearestFreeScratch nearest_free;
    Indices nodes, repaired;
    Points points; /* the path found last, with both its ends */
    bool complete; /* whether the points go all the way */
};

typedef enum PathExtent {
    EXTENT_ROUTE,   /* as far as a Route holds */
    EXTENT_WHOLE,   /* all of the path that routes follow */
    EXTENT_SHORTEST /* all of the shortest path, whatever it costs */
} PathExtent;

typedef struct Pathfinder {
    const NavData *nav;
    const NavLayer *layer;
    NavScratch *scratch;
    PathExtent extent;
} Pathfinder;

/* Fills the scratch's points, or returns false if there is no path. */
bool pathfinder_find(const Pathfinder *finder, Vec2 from, Vec2 to);

/* The same number for two free points if there is a path between them. NO_NODE in a hollow without
 * corners, where every path is straight. */
uint32_t pathfinder_region(const Pathfinder *finder, Vec2 point);
