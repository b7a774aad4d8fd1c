#include "nav/graph_search.h"

#define BUCKET_LIMIT 4096

static const NodeState unreached = {INFINITY, NO_NODE, false};

void search_begin(GraphSearch *search, const Graph *graph)
{
    for (size_t i = 0; i < search->reached.count; i++)
        search->states.items[search->reached.items[i]] = unreached;
    search->reached.count = search->frontier.count = 0;
    while (search->states.count < graph_size(graph))
        ARRAY_PUSH(&search->states, unreached);
}

void search_free(GraphSearch *search)
{
    ARRAY_FREE(&search->states);
    ARRAY_FREE(&search->reached);
    ARRAY_FREE(&search->frontier);
    for (size_t i = 0; i < search->buckets.count; i++)
        ARRAY_FREE(&search->buckets.items[i]);
    ARRAY_FREE(&search->buckets);
}

void search_all(GraphSearch *search, const Graph *graph, Indices *order)
{
    order->count = 0;
    for (uint32_t node; (node = search_settle_next(search)) != NO_NODE;) {
        ARRAY_PUSH(order, node);
        search_expand(search, graph, node);
    }
}

/* A node past the limit is marked as reached, but joins no bucket. */
static void expand_into_buckets(GraphSearch *search, const Graph *graph, uint32_t node, float limit,
                                float per_metre)
{
    NodeState *states = search->states.items;
    float here = states[node].distance;
    states[node].settled = true;
    const GraphEdge *end = graph_edges_end(graph, node);
    for (const GraphEdge *edge = graph_edges(graph, node); edge < end; edge++) {
        float distance = here + edge->length;
        if (distance >= states[edge->to].distance)
            continue;
        search_reach(search, edge->to, node, distance);
        if (distance <= limit)
            ARRAY_PUSH(&search->buckets.items[(size_t)(distance * per_metre)], edge->to);
    }
}

bool search_within(GraphSearch *search, const Graph *graph, uint32_t source, float limit,
                   float bucket_width, Indices *within)
{
    float per_metre = 1 / maxf(bucket_width, limit / BUCKET_LIMIT);
    size_t buckets = (size_t)(limit * per_metre) + 1;
    while (search->buckets.count < buckets)
        ARRAY_PUSH(&search->buckets, (Indices){0});
    search_begin(search, graph);
    search_reach(search, source, NO_NODE, 0);
    ARRAY_PUSH(&search->buckets.items[0], source);
    for (Indices *bucket = search->buckets.items; bucket < search->buckets.items + buckets;
         bucket++) {
        for (size_t i = 0; i < bucket->count; i++)
            if (!search->states.items[bucket->items[i]].settled)
                expand_into_buckets(search, graph, bucket->items[i], limit, per_metre);
        bucket->count = 0;
    }

    within->count = 0;
    for (size_t i = 0; i < search->reached.count; i++)
        if (search->states.items[search->reached.items[i]].settled)
            ARRAY_PUSH(within, search->reached.items[i]);
    return within->count == search->reached.count;
}

typedef struct AstarQuery {
    const Astar *astar;
    Vec2 from, to;
} AstarQuery;

static void offer(const AstarQuery *query, uint32_t node, uint32_t parent, float distance)
{
    const Astar *astar = query->astar;
    const Lookahead *lookahead = astar->lookahead;
    if (!search_improves(astar->search, node, distance))
        return;
    float remaining = lookahead ? lookahead->remaining(lookahead->context, node)
                                : vec_distance(graph_at(astar->graph, node), query->to);
    search_relax(astar->search, node, parent, distance, remaining);
}

static bool grazes_in_sight(const Astar *astar, uint32_t index, Vec2 point)
{
    const NavNode *node = &astar->graph->map.nodes.items[index];
    return node_tangent(node, point, astar->space->margins.slack) &&
           space_passable(astar->space, node->at, point);
}

static void offer_first(const AstarQuery *query, uint32_t node)
{
    offer(query, node, NO_NODE, vec_distance(query->from, graph_at(query->astar->graph, node)));
}

static bool offer_if_first(void *context, uint32_t node)
{
    const AstarQuery *query = context;
    bool first = grazes_in_sight(query->astar, node, query->from);
    if (first)
        offer_first(query, node);
    return first;
}

static void trace_back(const GraphSearch *search, uint32_t last, Indices *nodes)
{
    for (uint32_t node = last; node != NO_NODE; node = search->states.items[node].parent)
        ARRAY_PUSH(nodes, NO_NODE);
    uint32_t *place = nodes->items + nodes->count;
    for (uint32_t node = last; node != NO_NODE; node = search->states.items[node].parent)
        *--place = node;
}

bool astar_path(const Astar *astar, PathEnd from, PathEnd to, uint32_t limit, Indices *nodes)
{
    const Graph *graph = astar->graph;
    AstarQuery query = {astar, from.at, to.at};
    search_begin(astar->search, graph);
    offer_first(&query, from.anchor);
    if (vec_distance(from.at, graph_at(graph, from.anchor)) > 0)
        visibility_around(astar->visibility,
                          &(VisibilityQuery){astar->space, &graph->map, from.at, offer_if_first,
                                             &query, graph->spread, true});

    /* Nodes are settled in order of the path's length if they saw the goal, so the first node that
     * does see it ends the best path. */
    for (uint32_t node; limit && (node = search_settle_next(astar->search)) != NO_NODE; limit--) {
        float distance = astar->search->states.items[node].distance;
        if ((astar->lookahead && distance >= astar->lookahead->distance) || node == to.anchor ||
            grazes_in_sight(astar, node, to.at)) {
            trace_back(astar->search, node, nodes);
            return true;
        }
        for (const GraphEdge *edge = graph_edges(graph, node); edge < graph_edges_end(graph, node);
             edge++)
            offer(&query, edge->to, node, distance + edge->length);
    }
    return false;
}
