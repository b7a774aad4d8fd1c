#include "nav/nav_data.h"

#include <stdatomic.h>

#include "nav/graph_build.h"

#define LEAST_EXTENT 256.0f /* m */
#define POINT_RADIUS 0.01f  /* m; rounding the corners of a smaller body would gain nothing */

enum {
    /* Past these, hub labels are not even tried. */
    LABELLED_NODES = 24000,
    LABELLED_EDGES = 1000000,
    /* A search of no more than these takes tens of microseconds. */
    SEARCHED_NODES = 4096,
    /* A graph this small is built again in about the time that a change would take to derive. */
    SMALL_NODES = 400,
    ADDED_LIMIT = 256
};

static const Blockades no_blockades;
static const Boxes no_boxes;

static uint64_t new_version(void)
{
    static atomic_uint_fast64_t versions;
    return ++versions;
}

static float extent_of(const NavData *nav)
{
    const Cells *all[] = {&obstacles_walls(nav->obstacles)->cells, &nav->blockades->cells};
    float extent = LEAST_EXTENT;
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        Box bounds = all[i]->bounds;
        float furthest = maxf(maxf(-bounds.min.x, bounds.max.x), maxf(-bounds.min.y, bounds.max.y));
        while (all[i]->rows && extent < minf(furthest, COORDINATE_LIMIT))
            extent *= 2;
    }
    return extent;
}

static void forget_openings(NavData *nav)
{
    for (int i = 0; i < OPENING_LIMIT; i++) {
        free(nav->to_opening[i]);
        nav->to_opening[i] = NULL;
    }
}

static void clear(NavData *nav)
{
    graph_free(&nav->base);
    graph_free(&nav->changed);
    graph_free(&nav->blockaded);
    horizons_free(&nav->horizons);
    hub_labels_free(&nav->hubs);
    landmarks_free(&nav->landmarks);
    forget_openings(nav);
    ARRAY_FREE(&nav->added_ids);
    ARRAY_FREE(&nav->added);
    ARRAY_FREE(&nav->opened);
}

static const FreeSpace *place_nodes(NavData *nav, Rounding rounding)
{
    clear(nav);
    FreeSpace space = {margins_make(nav->radius, nav->extent, rounding), nav->obstacles,
                       obstacles_walls(nav->obstacles), &no_blockades, &nav->added};
    nav->permanent = (NavLayer){space, &nav->base, new_version()};
    graph_add_nodes(&nav->base, &space);
    return &nav->permanent.space;
}

static bool build_labelled(NavData *nav)
{
    const FreeSpace *space =
        place_nodes(nav, nav->radius <= POINT_RADIUS ? ROUNDING_MITRE : ROUNDING_PLAIN);
    Graph *graph = &nav->base;
    if (graph_size(graph) > LABELLED_NODES)
        return false;
    NodeView *views = graph_size(graph) ? NEW(NodeView, graph_size(graph)) : NULL;
    graph_add_edges(graph, space, false, views, nav->jobs);
    if (!views)
        return true;
    bool built = graph->starts[graph_size(graph)] <= LABELLED_EDGES &&
                 hub_labels_build(&nav->hubs, graph, nav->jobs);
    if (built)
        horizons_build(&nav->horizons, graph, views, &space->margins);
    free(views);
    return built;
}

static void build(NavData *nav)
{
    nav->extent = extent_of(nav);
    nav->method = METHOD_LABELS;
    if (build_labelled(nav))
        return;
    graph_add_edges(&nav->base, place_nodes(nav, ROUNDING_MITRE), true, NULL, nav->jobs);
    nav->method = graph_size(&nav->base) <= SEARCHED_NODES ? METHOD_SEARCH : METHOD_LANDMARKS;
    if (nav->method == METHOD_LANDMARKS)
        landmarks_build(&nav->landmarks, &nav->base, nav->jobs);
}

static void apply_blockades(NavData *nav)
{
    nav->current = nav->permanent;
    graph_free(&nav->blockaded);
    if (!nav->blockades->discs.count)
        return;
    nav->current.space.blockades = nav->blockades;
    nav->current.graph = &nav->blockaded;
    nav->current.version = new_version();
    FreeSpace change = nav->current.space;
    change.added = &no_boxes;
    graph_derive(&nav->blockaded, nav->permanent.graph, &change, &no_boxes, nav->jobs);
}

typedef struct OpeningSearch {
    const NavData *nav;
    Vec2 centre;
    GraphSearch search;
} OpeningSearch;

static bool offer_source(void *context, uint32_t node)
{
    OpeningSearch *opening = context;
    Vec2 at = graph_at(&opening->nav->changed, node);
    bool in_sight = space_passable(&opening->nav->permanent.space, opening->centre, at);
    if (in_sight)
        search_relax(&opening->search, node, NO_NODE, 0, 0);
    return in_sight;
}

/* Each node's distance from a box. It is taken from the nodes around the box, so it errs low. */
static float *distances_from(const NavData *nav, Box box)
{
    const Graph *graph = &nav->changed;
    const FreeSpace *space = &nav->permanent.space;
    OpeningSearch opening = {.nav = nav, .centre = vec_lerp(box.min, box.max, 0.5f)};
    search_begin(&opening.search, graph);
    box = box_grow(box, 2 * space->margins.node);
    for (CellScan scan = cells_within(&graph->map.cells, box); cells_next(&scan);)
        if (box_contains(box, graph_at(graph, scan.item)))
            search_relax(&opening.search, scan.item, NO_NODE, 0, 0);
    Visibility visibility = {0};
    if (!opening.search.reached.count)
        visibility_around(&visibility, &(VisibilityQuery){space, &graph->map, opening.centre,
                                                          offer_source, &opening, INFINITY, false});
    Indices order = {0};
    search_all(&opening.search, graph, &order);

    float *distances = NEW(float, graph_size(graph));
    for (uint32_t node = 0; node < graph_size(graph); node++)
        distances[node] = opening.search.states.items[node].distance;
    ARRAY_FREE(&order);
    visibility_free(&visibility);
    search_free(&opening.search);
    return distances;
}

static void derive(NavData *nav)
{
    forget_openings(nav);
    graph_free(&nav->changed);
    nav->permanent.version = new_version();
    nav->permanent.graph = &nav->base;
    if (!nav->added.count && !nav->opened.count)
        return;
    nav->permanent.graph = &nav->changed;
    graph_derive(&nav->changed, &nav->base, &nav->permanent.space, &nav->opened, nav->jobs);
    for (size_t i = 0; nav->method == METHOD_LANDMARKS && i < nav->opened.count; i++)
        nav->to_opening[i] = distances_from(nav, nav->opened.items[i]);
}

NavData *nav_data_create(float radius, const Obstacles *obstacles, const Blockades *blockades,
                         Jobs *jobs)
{
    NavData *nav = NEW(NavData, 1);
    *nav =
        (NavData){.radius = radius, .obstacles = obstacles, .blockades = blockades, .jobs = jobs};
    build(nav);
    apply_blockades(nav);
    return nav;
}

void nav_data_destroy(NavData *nav)
{
    clear(nav);
    free(nav);
}

/* Removing an obstacle that was added since the build only undoes the addition. */
static void note_removal(NavData *nav, ObstacleId id, Box bounds)
{
    for (size_t i = 0; i < nav->added_ids.count; i++) {
        if (nav->added_ids.items[i] == id) {
            nav->added_ids.items[i] = nav->added_ids.items[--nav->added_ids.count];
            nav->added.items[i] = nav->added.items[--nav->added.count];
            return;
        }
    }
    ARRAY_PUSH(&nav->opened, bounds);
}

void nav_data_obstacle_changed(NavData *nav, ObstacleId id, Box bounds)
{
    if (obstacles_shape(nav->obstacles, id)) {
        ARRAY_PUSH(&nav->added_ids, id);
        ARRAY_PUSH(&nav->added, bounds);
    } else {
        note_removal(nav, id, bounds);
    }
    if (graph_size(&nav->base) <= SMALL_NODES || nav->added.count > ADDED_LIMIT ||
        nav->opened.count > OPENING_LIMIT || extent_of(nav) > nav->extent)
        build(nav);
    else
        derive(nav);
    apply_blockades(nav);
}

bool nav_data_blockades_changed(NavData *nav)
{
    bool outgrown = extent_of(nav) > nav->extent;
    if (outgrown)
        build(nav);
    apply_blockades(nav);
    return outgrown;
}
