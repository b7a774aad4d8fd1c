/* The steps by which a graph gets its links. */
#pragma once

#include "nav/graph.h"

typedef struct Pair {
    uint32_t a, b;
} Pair;

typedef ARRAY(Pair) Pairs;

/* Appends the tangent links of some bends, in no fixed order, and sets their reach. */
void links_find(Graph *graph, const Terrain *terrain, const Indices *bends, float spread,
                View *views, Jobs *jobs, Pairs *pairs);

/* Appends links between pieces that are in sight of each other, and sets the regions. Given
 * `suspects`, looks only from those bends and from small pieces that hold one. */
void links_join(Graph *graph, const Terrain *terrain, const bool *suspects, Pairs *pairs);

/* Each bend's links end up in the order of where they lead, each once. */
void links_store(Graph *graph, const Pairs *pairs);
