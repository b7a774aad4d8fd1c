/* Dijkstra's search and A* over the visibility graph. A search costs nothing for the nodes that it
 * does not reach. */
#pragma once

#include "nav/graph.h"

typedef struct NodeState {
    float distance; /* infinite until reached */
    uint32_t parent;
    bool settled;
} NodeState;

/* Empty when zeroed. */
typedef struct GraphSearch {
    ARRAY(NodeState) states;
    Indices reached;
    DistanceQueue frontier;
    ARRAY(Indices) buckets; /* the frontier of search_within, by distance */
} GraphSearch;

void search_begin(GraphSearch *search, const Graph *graph);
void search_free(GraphSearch *search);

/* Settles every node that can be reached from the frontier, and lists them nearest first. */
void search_all(GraphSearch *search, const Graph *graph, Indices *order);

/* Lists the nodes within `limit` of the source, in no order. Returns whether that is its whole
 * region. In place of a heap, nodes go into buckets by distance; a node that is improved within its
 * bucket is expanded again, which is rare if a bucket is narrower than most edges. */
bool search_within(GraphSearch *search, const Graph *graph, uint32_t source, float limit,
                   float bucket_width, Indices *within);

static inline bool search_improves(const GraphSearch *search, uint32_t node, float distance)
{
    return distance < search->states.items[node].distance && !search->states.items[node].settled;
}

static inline void search_reach(GraphSearch *search, uint32_t node, uint32_t parent, float distance)
{
    NodeState *state = &search->states.items[node];
    if (isinf(state->distance))
        ARRAY_PUSH(&search->reached, node);
    *state = (NodeState){distance, parent, false};
}

/* `remaining` is a lower bound on the distance that is left to go. */
static inline void search_relax(GraphSearch *search, uint32_t node, uint32_t parent, float distance,
                                float remaining)
{
    if (!search_improves(search, node, distance))
        return;
    search_reach(search, node, parent, distance);
    queue_push(&search->frontier, distance + remaining, node);
}

/* Settles the next node, or returns NO_NODE. */
static inline uint32_t search_settle_next(GraphSearch *search)
{
    while (search->frontier.count) {
        uint32_t node = key_index(queue_pop(&search->frontier));
        if (!search->states.items[node].settled) {
            search->states.items[node].settled = true;
            return node;
        }
    }
    return NO_NODE;
}

static inline void search_expand(GraphSearch *search, const Graph *graph, uint32_t node)
{
    float distance = search->states.items[node].distance;
    const GraphEdge *end = graph_edges_end(graph, node);
    for (const GraphEdge *edge = graph_edges(graph, node); edge < end; edge++)
        search_relax(search, edge->to, node, distance + edge->length, 0);
}

/* A start or a goal: a free point, and a node in sight of it. */
typedef struct PathEnd {
    Vec2 at;
    uint32_t anchor;
} PathEnd;

/* Stops A* after `distance` metres, and gives it a better heuristic than the straight line. */
typedef struct Lookahead {
    float (*remaining)(const void *context, uint32_t node);
    const void *context;
    float distance;
} Lookahead;

typedef struct Astar {
    const Graph *graph;
    const FreeSpace *space;
    GraphSearch *search;
    Visibility *visibility;
    const Lookahead *lookahead; /* null to go all the way */
} Astar;

#define NO_LIMIT UINT32_MAX

/* Appends the nodes of the shortest path, or gives up once `limit` nodes are settled. A start that
 * stands on its anchor leaves by the anchor's edges, and the anchor is the first node. */
bool astar_path(const Astar *astar, PathEnd from, PathEnd to, uint32_t limit, Indices *nodes);
