/* Builds the visibility graph of a free space, from nothing or from an earlier graph. */
#pragma once

#include "nav/graph.h"

/* The first half of building. */
void graph_place(Graph *graph, const Terrain *terrain);
/* The second half. Fills `views`, if given, for the points within graph_surroundings. */
void graph_link(Graph *graph, const Terrain *terrain, bool thinned, View *views, Jobs *jobs);

/* Updates a copy of `base`, which was built without the space's blockades and added obstacles, and
 * with obstacles in `opened` that are gone. Nodes keep their indices. */
void graph_derive(Graph *graph, const Graph *base, const Terrain *terrain, const Boxes *opened,
                  Jobs *jobs);
