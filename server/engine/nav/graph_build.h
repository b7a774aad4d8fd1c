/* Builds the visibility graph of a free space, from nothing or from an earlier graph. */
#pragma once

#include "nav/graph.h"

/* The first half of building. */
void graph_add_nodes(Graph *graph, const FreeSpace *space);
/* The second half. Fills `views`, if given, for the points within graph_surroundings. */
void graph_add_edges(Graph *graph, const FreeSpace *space, bool thinned, NodeView *views,
                     Jobs *jobs);

/* Updates a copy of `base`, which was built without the space's blockades and added obstacles, and
 * with obstacles in `opened` that are gone. Nodes keep their indices. */
void graph_derive(Graph *graph, const Graph *base, const FreeSpace *space, const Boxes *opened,
                  Jobs *jobs);
