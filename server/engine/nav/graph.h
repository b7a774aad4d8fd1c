/* The visibility graph: bends, and links between those that a body can pass between.
 *
 * A link grazes the polygons at both its ends, as every leg of a shortest path does. A thinned
 * graph keeps only the nearest link in each narrow range of directions. A few more links join what
 * is then left apart, so that two bends have the same region just when there is a way between. */
#pragma once

#include "nav/sight.h"

#define NO_BEND UINT32_MAX

typedef struct Link {
    uint32_t to;
    float length;
} Link;

/* Empty when zeroed. */
typedef struct Graph {
    BendMap map;      /* neighbours in space are mostly neighbours in the array */
    float spread;     /* as in a Look; 0 unless thinned */
    uint32_t *starts; /* of each bend's links */
    Link *links;
    uint32_t *regions;
    bool *cut; /* in a derived graph: whether the bend has lost a link */
} Graph;

/* What a bend sees ahead and behind. */
typedef struct View {
    Profile cones[2];
} View;

typedef struct Pair {
    uint32_t a, b;
} Pair;

typedef ARRAY(Pair) Pairs;

void graph_free(Graph *graph);
Box graph_surroundings(const Graph *graph);

/* A near bend that a body can reach in a straight line from a free point, or NO_BEND. */
uint32_t graph_anchor(const Graph *graph, const Terrain *terrain, Sight *sight, Vec2 point);

static inline uint32_t graph_size(const Graph *graph)
{
    return graph->map.bends.count;
}

static inline Vec2 graph_at(const Graph *graph, uint32_t bend)
{
    return graph->map.bends.items[bend].at;
}

static inline const Link *graph_links(const Graph *graph, uint32_t bend)
{
    return graph->links + graph->starts[bend];
}

static inline const Link *graph_links_end(const Graph *graph, uint32_t bend)
{
    return graph->links + graph->starts[bend + 1];
}
