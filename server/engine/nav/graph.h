/* The visibility graph: an edge joins two nodes if a body can walk straight between them.
 *
 * An edge grazes the polygons at both its ends, as every leg of a shortest path does. A thinned
 * graph keeps only the nearest edge in each narrow range of directions. A few more edges join the
 * components, so that two nodes have the same region just when there is a path between them. */
#pragma once

#include "nav/visibility.h"

#define NO_NODE UINT32_MAX

typedef struct GraphEdge {
    uint32_t to;
    float length;
} GraphEdge;

/* Empty when zeroed. */
typedef struct Graph {
    NodeMap map;      /* neighbours in space are mostly neighbours in the array */
    float spread;     /* as in a VisibilityQuery; 0 unless thinned */
    uint32_t *starts; /* of each node's edges */
    GraphEdge *edges;
    uint32_t *regions;
    bool *cut; /* in a derived graph: whether the node has lost an edge */
} Graph;

/* What a node sees ahead and behind. */
typedef struct NodeView {
    DepthCone cones[2];
} NodeView;

typedef struct Pair {
    uint32_t a, b;
} Pair;

typedef ARRAY(Pair) Pairs;

void graph_free(Graph *graph);
Box graph_surroundings(const Graph *graph);

/* A nearby node that a body can reach in a straight line from a free point, or NO_NODE. */
uint32_t graph_anchor(const Graph *graph, const FreeSpace *space, Visibility *visibility,
                      Vec2 point);

static inline uint32_t graph_size(const Graph *graph)
{
    return graph->map.nodes.count;
}

static inline Vec2 graph_at(const Graph *graph, uint32_t node)
{
    return graph->map.nodes.items[node].at;
}

static inline const GraphEdge *graph_edges(const Graph *graph, uint32_t node)
{
    return graph->edges + graph->starts[node];
}

static inline const GraphEdge *graph_edges_end(const Graph *graph, uint32_t node)
{
    return graph->edges + graph->starts[node + 1];
}
