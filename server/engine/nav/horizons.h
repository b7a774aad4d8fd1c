/* The horizon of a point: the nodes at which a shortest path from the point can turn first.
 *
 * Each cell of a grid lists the nodes whose view reaches into the cell, and a node's view then
 * rules out most points that cannot see the node. Most of the remaining nodes lead only into a nook
 * in the wall, so each node also knows how far a path can still get after turning there. */
#pragma once

#include "nav/graph.h"

/* A node's cones, which lie back to back along its axis. */
typedef struct ConeFrame {
    Vec2 at, axis;
    float slope;
} ConeFrame;

/* Each member is the upper half of a float, rounded up, so that a map's bins stay in the cache. */
typedef struct ConeBin {
    uint16_t depth;
    uint16_t range; /* how far a path that comes in this way can get from the node */
} ConeBin;

/* Empty when zeroed. */
typedef struct Horizons {
    ConeFrame *frames;
    ConeBin *bins; /* by node, cone and bin */
    Cells cells;
} Horizons;

void horizons_build(Horizons *horizons, const Graph *graph, const NodeView *views,
                    const Margins *margins);
void horizons_free(Horizons *horizons);

/* Replaces `nodes` with the horizon of a point on the way to `other`, and a few nodes that are just
 * out of sight. False for a point far outside the map. */
bool horizons_find(const Horizons *horizons, const Margins *margins, Vec2 point, Vec2 other,
                   Indices *nodes);
