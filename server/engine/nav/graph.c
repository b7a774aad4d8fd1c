#include "nav/graph.h"

#define SURROUNDINGS 0.2f /* beyond the nodes, as a share of the distance across them */

enum {
    ANCHOR_TRIES = 6
};

void graph_free(Graph *graph)
{
    ARRAY_FREE(&graph->map.bends);
    cells_free(&graph->map.cells);
    free(graph->starts);
    free(graph->links);
    free(graph->regions);
    free(graph->cut);
    *graph = (Graph){0};
}

Box graph_surroundings(const Graph *graph)
{
    Box bounds = graph->map.cells.bounds;
    return box_grow(bounds, SURROUNDINGS * vec_distance(bounds.min, bounds.max));
}

typedef struct AnchorSearch {
    const Graph *graph;
    const Terrain *terrain;
    Vec2 point;
    uint32_t found;
    float distance;
} AnchorSearch;

static bool offer_anchor(void *context, uint32_t bend)
{
    AnchorSearch *search = context;
    Vec2 at = graph_at(search->graph, bend);
    float distance = vec_distance(search->point, at);
    if (distance >= search->distance)
        return true;
    if (!terrain_passable(search->terrain, search->point, at))
        return false;
    search->found = bend;
    search->distance = distance;
    return true;
}

uint32_t graph_anchor(const Graph *graph, const Terrain *terrain, Sight *sight, Vec2 point)
{
    AnchorSearch search = {graph, terrain, point, NO_BEND, INFINITY};
    const Cells *cells = &graph->map.cells;
    for (CellScan scan = cells_within(cells, box_around(point, cells->size)); cells_next(&scan);)
        ranks_push(&sight->ranks, vec_distance(point, graph_at(graph, scan.item)), scan.item);
    for (int i = 0; i < ANCHOR_TRIES && sight->ranks.count && search.found == NO_BEND; i++)
        offer_anchor(&search, rank_index(ranks_pop(&sight->ranks)));
    sight->ranks.count = 0;
    if (search.found == NO_BEND)
        sight_around(sight,
                     &(Look){terrain, &graph->map, point, offer_anchor, &search, INFINITY, false});
    return search.found;
}
