#include "nav/flood.h"

#define WAVE_LIMIT 4096

static const Visit unreached = {INFINITY, NO_BEND, false};

void flood_begin(Flood *flood, const Graph *graph)
{
    for (size_t i = 0; i < flood->reached.count; i++)
        flood->visits.items[flood->reached.items[i]] = unreached;
    flood->reached.count = flood->frontier.count = 0;
    while (flood->visits.count < graph_size(graph))
        ARRAY_PUSH(&flood->visits, unreached);
}

void flood_free(Flood *flood)
{
    ARRAY_FREE(&flood->visits);
    ARRAY_FREE(&flood->reached);
    ARRAY_FREE(&flood->frontier);
    for (size_t i = 0; i < flood->waves.count; i++)
        ARRAY_FREE(&flood->waves.items[i]);
    ARRAY_FREE(&flood->waves);
}

void flood_fill(Flood *flood, const Graph *graph, Indices *order)
{
    order->count = 0;
    for (uint32_t bend; (bend = flood_next(flood)) != NO_BEND;) {
        ARRAY_PUSH(order, bend);
        flood_expand(flood, graph, bend);
    }
}

/* What lies past the limit is marked as reached, but joins no wave. */
static void spread_from(Flood *flood, const Graph *graph, uint32_t bend, float limit,
                        float per_metre)
{
    Visit *visits = flood->visits.items;
    float here = visits[bend].distance;
    visits[bend].settled = true;
    const Link *end = graph_links_end(graph, bend);
    for (const Link *link = graph_links(graph, bend); link < end; link++) {
        float distance = here + link->length;
        if (distance >= visits[link->to].distance)
            continue;
        flood_reach(flood, link->to, bend, distance);
        if (distance <= limit)
            ARRAY_PUSH(&flood->waves.items[(size_t)(distance * per_metre)], link->to);
    }
}

bool flood_spread(Flood *flood, const Graph *graph, uint32_t source, float limit, float wave_width,
                  Indices *within)
{
    float per_metre = 1 / maxf(wave_width, limit / WAVE_LIMIT);
    size_t waves = (size_t)(limit * per_metre) + 1;
    while (flood->waves.count < waves)
        ARRAY_PUSH(&flood->waves, (Indices){0});
    flood_begin(flood, graph);
    flood_reach(flood, source, NO_BEND, 0);
    ARRAY_PUSH(&flood->waves.items[0], source);
    for (Indices *wave = flood->waves.items; wave < flood->waves.items + waves; wave++) {
        for (size_t i = 0; i < wave->count; i++)
            if (!flood->visits.items[wave->items[i]].settled)
                spread_from(flood, graph, wave->items[i], limit, per_metre);
        wave->count = 0;
    }

    within->count = 0;
    for (size_t i = 0; i < flood->reached.count; i++)
        if (flood->visits.items[flood->reached.items[i]].settled)
            ARRAY_PUSH(within, flood->reached.items[i]);
    return within->count == flood->reached.count;
}

typedef struct Search {
    const Searcher *searcher;
    Vec2 from, to;
} Search;

static void offer(const Search *search, uint32_t bend, uint32_t parent, float distance)
{
    const Searcher *searcher = search->searcher;
    const Lookahead *lookahead = searcher->lookahead;
    if (!flood_improves(searcher->flood, bend, distance))
        return;
    float remaining = lookahead ? lookahead->remaining(lookahead->context, bend)
                                : vec_distance(graph_at(searcher->graph, bend), search->to);
    flood_offer(searcher->flood, bend, parent, distance, remaining);
}

static bool grazes_in_sight(const Searcher *searcher, uint32_t index, Vec2 point)
{
    const Bend *bend = &searcher->graph->map.bends.items[index];
    return bend_tangent(bend, point, searcher->terrain->body.slack) &&
           terrain_passable(searcher->terrain, bend->at, point);
}

static void offer_first(const Search *search, uint32_t bend)
{
    offer(search, bend, NO_BEND,
          vec_distance(search->from, graph_at(search->searcher->graph, bend)));
}

static bool offer_if_first(void *context, uint32_t bend)
{
    const Search *search = context;
    bool first = grazes_in_sight(search->searcher, bend, search->from);
    if (first)
        offer_first(search, bend);
    return first;
}

static void trace_back(const Flood *flood, uint32_t last, Indices *bends)
{
    for (uint32_t bend = last; bend != NO_BEND; bend = flood->visits.items[bend].parent)
        ARRAY_PUSH(bends, NO_BEND);
    uint32_t *place = bends->items + bends->count;
    for (uint32_t bend = last; bend != NO_BEND; bend = flood->visits.items[bend].parent)
        *--place = bend;
}

bool search_path(const Searcher *searcher, Place from, Place to, uint32_t limit, Indices *bends)
{
    const Graph *graph = searcher->graph;
    Search search = {searcher, from.at, to.at};
    flood_begin(searcher->flood, graph);
    offer_first(&search, from.anchor);
    if (vec_distance(from.at, graph_at(graph, from.anchor)) > 0)
        sight_around(searcher->sight, &(Look){searcher->terrain, &graph->map, from.at,
                                              offer_if_first, &search, graph->spread, true});

    /* Bends come in the order of the path's length if they saw the goal, so the first that does is
     * the best. */
    for (uint32_t bend; limit && (bend = flood_next(searcher->flood)) != NO_BEND; limit--) {
        float distance = searcher->flood->visits.items[bend].distance;
        if ((searcher->lookahead && distance >= searcher->lookahead->distance) ||
            bend == to.anchor || grazes_in_sight(searcher, bend, to.at)) {
            trace_back(searcher->flood, bend, bends);
            return true;
        }
        for (const Link *link = graph_links(graph, bend); link < graph_links_end(graph, bend);
             link++)
            offer(&search, link->to, bend, distance + link->length);
    }
    return false;
}
