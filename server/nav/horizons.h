/* For any point, the bends that a shortest path from it can turn at first: its horizon.
 *
 * Each cell of a grid lists the bends whose view reaches into it, and the view itself then rules
 * out most that a given point cannot see. Most of the rest lead only into a nook in the wall, so
 * each bend also knows how far a path can still get after turning at it. */
#pragma once

#include "nav/graph.h"

/* By the cone that a path leaves through, and the bin of the direction that it came in. */
typedef struct Prospect {
    float ranges[2][PROFILE_BINS];
} Prospect;

/* Empty when zeroed. */
typedef struct Horizons {
    View *views;
    Prospect *prospects;
    Cells cells;
} Horizons;

/* Needs the views. */
void horizons_index(Horizons *horizons, const Graph *graph, const Body *body);
void horizons_free(Horizons *horizons);

/* Replaces `bends` with the horizon of a point on the way to another, and a few that are just out
 * of sight. False for a point far outside the map. */
bool horizons_find(const Horizons *horizons, const Graph *graph, const Body *body, Vec2 point,
                   Vec2 other, Indices *bends);
