#include "nav/graph_build.h"

#define THINNED_SPREAD 0.07f
#define JOIN_SPREAD    0.3f
#define CONE_MARGIN    0.002f /* a slope; takes in nodes that lie exactly along a cone's edge */
#define ANGLE_ERROR    1e-5f  /* of a unit vector, in radians */
/* In metres. Nodes can coincide, and a step must still lead somewhere. */
#define SHORTEST_EDGE 1e-4f

enum {
    FIND_GRAIN = 64,
    SMALL_COMPONENT = 512,
    /* A change that adds more nodes than this is a crowd, and its edges are thinned. */
    EXACT_CHANGE_NODES = 2048
};

typedef struct EdgeWorker {
    Visibility visibility;
    Pairs pairs;
    const struct EdgeSearch *search;
    uint32_t from;
} EdgeWorker;

typedef struct EdgeSearch {
    Graph *graph;
    const FreeSpace *space;
    const Indices *nodes;
    float spread;
    bool mutual; /* both ends of an edge would find it, so only the higher node looks */
    NodeView *views;
    EdgeWorker *workers;
} EdgeSearch;

static bool offer_edge(void *context, uint32_t to)
{
    EdgeWorker *own = context;
    const EdgeSearch *search = own->search;
    if (to == own->from || (search->mutual && to > own->from))
        return false;
    const NavNode *a = &search->graph->map.nodes.items[own->from];
    const NavNode *b = &search->graph->map.nodes.items[to];
    float slack = 2 * search->space->margins.error + ANGLE_ERROR * vec_distance(a->at, b->at);
    if (!node_tangent(b, a->at, slack) || !node_tangent(a, b->at, slack) ||
        !space_passable(search->space, a->at, b->at))
        return false;
    ARRAY_PUSH(&own->pairs, (Pair){own->from, to});
    return true;
}

static void find_edges_of_range(void *context, size_t begin, size_t end, int worker)
{
    const EdgeSearch *search = context;
    EdgeWorker *own = &search->workers[worker];
    Graph *graph = search->graph;
    Box within = search->views ? graph_surroundings(graph) : graph->map.cells.bounds;
    own->search = search;
    for (size_t i = begin; i < end; i++) {
        own->from = search->nodes->items[i];
        NavNode *node = &graph->map.nodes.items[own->from];
        Vec2 axis = node_axis(node);
        float slope = vec_cross(axis, node->out) / vec_dot(axis, node->out) + CONE_MARGIN;
        VisibilityQuery query = {search->space, &graph->map,    node->at, offer_edge,
                                 own,           search->spread, true};
        NodeView view = {
            {{.axis = axis, .slope = slope}, {.axis = vec_scale(axis, -1), .slope = slope}}};
        float ahead = visibility_cone(&own->visibility, &query, within, &view.cones[0]);
        float behind = visibility_cone(&own->visibility, &query, within, &view.cones[1]);
        node->reach = maxf(ahead, behind) * vec_length(vec(1, slope));
        if (search->views)
            search->views[own->from] = view;
    }
}

/* Appends the tangent edges of some nodes, in no fixed order, and sets each node's reach. */
static void find_edges(Graph *graph, const FreeSpace *space, const Indices *nodes, float spread,
                       NodeView *views, Jobs *jobs, Pairs *pairs)
{
    bool mutual = spread == 0 && nodes->count == graph_size(graph);
    EdgeSearch search = {
        graph, space, nodes, spread, mutual, views, NEW(EdgeWorker, jobs_threads(jobs))};
    jobs_run(jobs, nodes->count, FIND_GRAIN, find_edges_of_range, &search);
    for (int worker = 0; worker < jobs_threads(jobs); worker++) {
        EdgeWorker *own = &search.workers[worker];
        for (size_t i = 0; i < own->pairs.count; i++)
            ARRAY_PUSH(pairs, own->pairs.items[i]);
        ARRAY_FREE(&own->pairs);
        visibility_free(&own->visibility);
    }
    free(search.workers);
}

/* Union-find. A component is named by its lowest node, whatever the order of the merges. */
static uint32_t component_of(uint32_t *components, uint32_t node)
{
    while (components[node] != node)
        node = components[node] = components[components[node]];
    return node;
}

static bool merge_components(uint32_t *components, Pair pair)
{
    uint32_t a = component_of(components, pair.a), b = component_of(components, pair.b);
    components[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

typedef struct JoinSearch {
    Graph *graph;
    const FreeSpace *space;
    Pairs *pairs;
    uint32_t from;
} JoinSearch;

static bool offer_join(void *context, uint32_t to)
{
    JoinSearch *search = context;
    Pair pair = {search->from, to};
    if (pair.a == pair.b || !space_passable(search->space, graph_at(search->graph, pair.a),
                                            graph_at(search->graph, pair.b)))
        return false;
    if (merge_components(search->graph->regions, pair))
        ARRAY_PUSH(search->pairs, pair);
    return true;
}

/* The nodes to look from. The largest component need not look, since the others will see it. */
static Indices join_sources(const Graph *graph, const bool *suspects)
{
    uint32_t size = graph_size(graph), largest = 0;
    uint32_t *counts = NEW(uint32_t, size);
    bool *suspect_components = NEW(bool, size);
    for (uint32_t node = 0; node < size; node++) {
        uint32_t component = component_of(graph->regions, node);
        suspect_components[component] |= suspects && suspects[node];
        if (++counts[component] > counts[largest])
            largest = component;
    }
    Indices sources = {0};
    for (uint32_t node = 0; node < size; node++) {
        uint32_t component = component_of(graph->regions, node);
        if (component != largest && !node_covered(&graph->map.nodes.items[node]) &&
            (!suspects || suspects[node] ||
             (suspect_components[component] && counts[component] <= SMALL_COMPONENT)))
            ARRAY_PUSH(&sources, node);
    }
    free(counts);
    free(suspect_components);
    return sources;
}

/* Appends edges between components that are in sight of each other, and sets the regions. Given
 * `suspects`, looks only from those nodes and from the small components that hold a suspect. */
static void join_components(Graph *graph, const FreeSpace *space, const bool *suspects,
                            Pairs *pairs)
{
    graph->regions = NEW(uint32_t, graph_size(graph));
    for (uint32_t node = 0; node < graph_size(graph); node++)
        graph->regions[node] = node;
    for (size_t i = 0; i < pairs->count; i++)
        merge_components(graph->regions, pairs->items[i]);

    Indices sources = join_sources(graph, suspects);
    Visibility visibility = {0};
    for (size_t i = 0; i < sources.count; i++) {
        JoinSearch search = {graph, space, pairs, sources.items[i]};
        visibility_around(&visibility,
                          &(VisibilityQuery){space, &graph->map, graph_at(graph, search.from),
                                             offer_join, &search, JOIN_SPREAD, false});
    }
    visibility_free(&visibility);
    ARRAY_FREE(&sources);
    for (uint32_t node = 0; node < graph_size(graph); node++)
        graph->regions[node] = component_of(graph->regions, node);
}

/* Stores each node's edges in the order of their far ends, without repeats. It is a counting sort
 * done twice: the pairs go into lists, and then the lists, read in order, into each other. */
static void store_edges(Graph *graph, const Pairs *pairs)
{
    uint32_t size = graph_size(graph);
    uint32_t *starts = graph->starts = NEW(uint32_t, size + 1), *ends = NEW(uint32_t, size + 1);
    for (size_t i = 0; i < pairs->count; i++) {
        starts[pairs->items[i].a + 1]++;
        starts[pairs->items[i].b + 1]++;
    }
    for (uint32_t node = 0; node < size; node++)
        starts[node + 1] += starts[node];

    uint32_t *unsorted = NEW(uint32_t, starts[size]), *sorted = NEW(uint32_t, starts[size]);
    memcpy(ends, starts, size * sizeof *ends);
    for (size_t i = 0; i < pairs->count; i++) {
        unsorted[ends[pairs->items[i].a]++] = pairs->items[i].b;
        unsorted[ends[pairs->items[i].b]++] = pairs->items[i].a;
    }
    memcpy(ends, starts, size * sizeof *ends);
    for (uint32_t node = 0; node < size; node++)
        for (uint32_t i = starts[node]; i < starts[node + 1]; i++)
            sorted[ends[unsorted[i]]++] = node;

    graph->edges = NEW(GraphEdge, starts[size]);
    uint32_t count = 0;
    for (uint32_t node = 0; node < size; node++) {
        uint32_t first = starts[node];
        starts[node] = count;
        for (uint32_t i = first; i < ends[node]; i++) {
            float length = vec_distance(graph_at(graph, node), graph_at(graph, sorted[i]));
            if (i == first || sorted[i] != sorted[i - 1])
                graph->edges[count++] = (GraphEdge){sorted[i], maxf(length, SHORTEST_EDGE)};
        }
    }
    starts[size] = count;
    RESIZE(graph->edges, count);
    free(sorted);
    free(unsorted);
    free(ends);
}

static bool has_node(const NodeMap *map, const NavNode *node)
{
    for (CellScan scan = cells_within(&map->cells, box_around(node->at, 0)); cells_next(&scan);)
        if (vec_distance(map->nodes.items[scan.item].at, node->at) == 0 &&
            vec_distance(map->nodes.items[scan.item].in, node->in) == 0)
            return true;
    return false;
}

static void add_arc(Graph *graph, const NodeMap *known, const FreeSpace *space, const NodeArc *arc)
{
    for (int i = 0; i < arc->count; i++)
        if (!has_node(known, &arc->nodes[i]) && space_is_free(space, arc->nodes[i].at))
            ARRAY_PUSH(&graph->map.nodes, arc->nodes[i]);
}

static void add_corner(Graph *graph, const NodeMap *known, const FreeSpace *space, const Side *side)
{
    NodeArc arc = arc_of_corner(&space->margins, side, rounding_of_corner(space, side));
    add_arc(graph, known, space, &arc);
}

static void index_nodes(NodeMap *map)
{
    cells_index(&map->cells, CELL_POINTS, map->nodes.items, map->nodes.count, sizeof(NavNode));
}

static uint32_t z_order(Vec2 point, Box bounds)
{
    float scale = UINT16_MAX / maxf(bounds.max.x - bounds.min.x, bounds.max.y - bounds.min.y);
    uint32_t x = (point.x - bounds.min.x) * scale, y = (point.y - bounds.min.y) * scale, code = 0;
    for (int bit = 0; bit < 16; bit++)
        code |= (x >> bit & 1) << 2 * bit | (y >> bit & 1) << (2 * bit + 1);
    return code;
}

void graph_add_nodes(Graph *graph, const FreeSpace *space)
{
    const Walls *walls = space->walls;
    DistanceQueue order = {0};
    for (size_t i = 0; i < walls->sides.count; i++) {
        QueueKey key = (QueueKey)z_order(walls->sides.items[i].b, walls->cells.bounds) << 32 | i;
        HEAP_PUSH(&order, &key, key_is_less);
    }
    while (order.count)
        add_corner(graph, &(NodeMap){0}, space, &walls->sides.items[key_index(queue_pop(&order))]);
    ARRAY_FREE(&order);
    index_nodes(&graph->map);
}

void graph_add_edges(Graph *graph, const FreeSpace *space, bool thinned, NodeView *views,
                     Jobs *jobs)
{
    graph->spread = thinned ? THINNED_SPREAD : 0;
    Indices all = {0};
    for (uint32_t node = 0; node < graph_size(graph); node++)
        ARRAY_PUSH(&all, node);
    Pairs pairs = {0};
    find_edges(graph, space, &all, graph->spread, views, jobs, &pairs);
    join_components(graph, space, NULL, &pairs);
    store_edges(graph, &pairs);
    ARRAY_FREE(&pairs);
    ARRAY_FREE(&all);
}

/* Keeps the nodes and edges that the changes have left free. */
static void inherit_edges(Graph *graph, const Graph *base, const FreeSpace *space, Pairs *pairs)
{
    Box changed = space->blockades->discs.count ? space->blockades->cells.bounds : BOX_NOWHERE;
    for (size_t i = 0; i < space->added->count; i++)
        changed = box_join(changed, space->added->items[i]);
    changed = box_grow(changed, space->margins.node + CELL_SLACK);

    for (uint32_t from = 0; from < graph_size(base); from++) {
        Vec2 at = graph_at(base, from);
        if (box_contains(changed, at) && space_near_change(space, at, at) &&
            !space_is_free(space, at))
            graph->map.nodes.items[from].at = vec(INFINITY, INFINITY);
        graph->cut[from] |= base->cut && base->cut[from];
        for (const GraphEdge *edge = graph_edges(base, from);
             edge < graph_edges_end(base, from) && edge->to < from; edge++) {
            Vec2 to = graph_at(base, edge->to);
            bool lost = node_covered(&graph->map.nodes.items[from]) ||
                        node_covered(&graph->map.nodes.items[edge->to]) ||
                        (box_meets(changed, box_of_segment(at, to)) &&
                         space_near_change(space, at, to) && !space_passable(space, at, to));
            if (lost)
                graph->cut[from] = graph->cut[edge->to] = true;
            else
                ARRAY_PUSH(pairs, (Pair){from, edge->to});
        }
    }
}

/* Corners near a change may be new, newly free, or in need of finer rounding. */
static void mark_corners(const FreeSpace *space, Box box, bool *marked)
{
    box = box_grow(box, 3 * space->margins.node + CELL_SLACK);
    for (CellScan scan = cells_within(&space->walls->cells, box); cells_next(&scan);)
        marked[scan.item] |= box_contains(box, space->walls->sides.items[scan.item].b);
}

static void add_new_nodes(Graph *graph, const Graph *base, const FreeSpace *space,
                          const Boxes *opened)
{
    bool *marked = NEW(bool, space->walls->sides.count);
    for (size_t i = 0; i < opened->count; i++)
        mark_corners(space, opened->items[i], marked);
    for (size_t i = 0; i < space->added->count; i++)
        mark_corners(space, space->added->items[i], marked);
    for (size_t i = 0; i < space->blockades->discs.count; i++) {
        Blockade disc = space->blockades->discs.items[i];
        mark_corners(space, box_around(disc.centre, disc.radius), marked);
        NodeArc arc = arc_of_blockade(&space->margins, disc, rounding_of_blockade(space, disc));
        add_arc(graph, &base->map, space, &arc);
    }
    for (size_t side = 0; side < space->walls->sides.count; side++)
        if (marked[side])
            add_corner(graph, &base->map, space, &space->walls->sides.items[side]);
    free(marked);
}

static bool may_see_into(const NavNode *node, const Boxes *boxes, float margin)
{
    for (size_t i = 0; i < boxes->count; i++) {
        Vec2 centre = vec_lerp(boxes->items[i].min, boxes->items[i].max, 0.5f);
        float radius = vec_distance(centre, boxes->items[i].min) + margin;
        if (vec_distance(node->at, centre) <= node->reach + radius &&
            node_tangent(node, centre, radius))
            return true;
    }
    return false;
}

void graph_derive(Graph *graph, const Graph *base, const FreeSpace *space, const Boxes *opened,
                  Jobs *jobs)
{
    graph_free(graph);
    graph->spread = base->spread;
    for (uint32_t node = 0; node < graph_size(base); node++)
        ARRAY_PUSH(&graph->map.nodes, base->map.nodes.items[node]);
    add_new_nodes(graph, base, space, opened);
    graph->cut = NEW(bool, graph_size(graph));
    Pairs pairs = {0};
    inherit_edges(graph, base, space, &pairs);
    index_nodes(&graph->map);

    Indices sources = {0};
    for (uint32_t node = 0; node < graph_size(graph); node++)
        if (node >= graph_size(base) ||
            may_see_into(&graph->map.nodes.items[node], opened, space->margins.node))
            ARRAY_PUSH(&sources, node);
    bool crowd = graph_size(graph) - graph_size(base) > EXACT_CHANGE_NODES;
    find_edges(graph, space, &sources, crowd ? THINNED_SPREAD : graph->spread, NULL, jobs, &pairs);

    bool *suspects = NEW(bool, graph_size(graph));
    memcpy(suspects, graph->cut, graph_size(graph));
    for (size_t i = 0; i < sources.count; i++)
        suspects[sources.items[i]] = true;
    join_components(graph, space, suspects, &pairs);
    store_edges(graph, &pairs);
    free(suspects);
    ARRAY_FREE(&sources);
    ARRAY_FREE(&pairs);
}
