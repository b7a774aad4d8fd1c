#include "nav/graph.h"

#define SURROUNDINGS 0.2f /* beyond the nodes, as a share of the distance across them */

enum {
    ANCHOR_TRIES = 6
};

void graph_free(Graph *graph)
{
    ARRAY_FREE(&graph->map.nodes);
    cells_free(&graph->map.cells);
    free(graph->starts);
    free(graph->edges);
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
    const FreeSpace *space;
    Vec2 point;
    uint32_t found;
    float distance;
} AnchorSearch;

static bool offer_anchor(void *context, uint32_t node)
{
    AnchorSearch *search = context;
    Vec2 at = graph_at(search->graph, node);
    float distance = vec_distance(search->point, at);
    if (distance >= search->distance)
        return true;
    if (!space_passable(search->space, search->point, at))
        return false;
    search->found = node;
    search->distance = distance;
    return true;
}

uint32_t graph_anchor(const Graph *graph, const FreeSpace *space, Visibility *visibility,
                      Vec2 point)
{
    AnchorSearch search = {graph, space, point, NO_NODE, INFINITY};
    const Cells *cells = &graph->map.cells;
    for (CellScan scan = cells_within(cells, box_around(point, cells->size)); cells_next(&scan);)
        queue_push(&visibility->queue, vec_distance(point, graph_at(graph, scan.item)), scan.item);
    for (int i = 0; i < ANCHOR_TRIES && visibility->queue.count && search.found == NO_NODE; i++)
        offer_anchor(&search, key_index(queue_pop(&visibility->queue)));
    visibility->queue.count = 0;
    if (search.found == NO_NODE)
        visibility_around(visibility, &(VisibilityQuery){space, &graph->map, point, offer_anchor,
                                                         &search, INFINITY, false});
    return search.found;
}
