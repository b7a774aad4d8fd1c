#include "nav/search.h"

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
