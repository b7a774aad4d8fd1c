/* For any point, the bends that a shortest path from it can turn at first: its horizon.
 *
 * Each cell of a grid lists the bends whose view reaches into it, and the view itself then rules
 * out most that a given point cannot see. */
#pragma once

#include "nav/graph.h"

/* Empty when zeroed. */
typedef struct Horizons {
    View *views;
    Cells cells;
} Horizons;

/* Needs the views. */
void horizons_index(Horizons *horizons, const Graph *graph, const Body *body);
void horizons_free(Horizons *horizons);

/* Replaces `bends` with the horizon, and a few that are just out of sight. False for a point far
 * outside the map. */
bool horizons_find(const Horizons *horizons, const Graph *graph, const Body *body, Vec2 point,
                   Indices *bends);
