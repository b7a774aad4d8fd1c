/* For any point, the bends that a shortest path from it can turn at first: its horizon.
 *
 * Each cell of a grid lists the bends whose view reaches into it, and the view itself then rules
 * out most that a given point cannot see. Most of the rest lead only into a nook in the wall, so
 * each bend also knows how far a path can still get after turning at it. */
#pragma once

#include "nav/graph.h"

/* A bend's cones, which lie back to back along its axis. */
typedef struct Vantage {
    Vec2 at, axis;
    float slope;
} Vantage;

/* One bin of a cone. Each is the upper half of a float, rounded up, so that a map's sightlines stay
 * in the cache. */
typedef struct Sightline {
    uint16_t depth;
    uint16_t range; /* how far a path that comes in this way can get from the bend */
} Sightline;

/* Empty when zeroed. */
typedef struct Horizons {
    Vantage *vantages;
    Sightline *sightlines; /* by bend, cone and bin */
    Cells cells;
} Horizons;

void horizons_build(Horizons *horizons, const Graph *graph, const View *views, const Body *body);
void horizons_free(Horizons *horizons);

/* Replaces `bends` with the horizon of a point on the way to another, and a few that are just out
 * of sight. False for a point far outside the map. */
bool horizons_find(const Horizons *horizons, const Body *body, Vec2 point, Vec2 other,
                   Indices *bends);
