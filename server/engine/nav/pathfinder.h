/* Finds the path between two free points, by the cheapest means that is right: a straight line, the
 * precomputed tables, the tables with short bypasses around later changes, or A*. */
#pragma once

#include "nav/lookup.h"
#include "nav/rim.h"

typedef ARRAY(Vec2) Points;

struct NavScratch {
    Sight sight;
    Flood flood;
    Lookup lookup;
    Rim rim;
    Indices bends, mended;
    Points points; /* the way found last, with both its ends */
    bool complete; /* whether those go all the way */
};

typedef enum Reach {
    REACH_AHEAD,   /* as far as a Route holds */
    REACH_END,     /* all of that same way */
    REACH_SHORTEST /* all of the shortest, whatever it costs */
} Reach;

typedef struct Planner {
    const Chart *chart;
    const Layer *layer;
    NavScratch *scratch;
    Reach reach;
} Planner;

/* Fills the scratch's points, or returns false if there is no path. */
bool way_find(const Planner *planner, Vec2 from, Vec2 to);

/* The same number for two free points if there is a path between them. NO_BEND in a hollow without
 * corners, where every path is straight. */
uint32_t way_region(const Planner *planner, Vec2 point);
