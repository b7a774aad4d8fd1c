#include "nav/pathfinder.h"

/* With landmarks, a path through an opening is sought if it may be shorter than this share. */
#define SHORTCUT_SHARE 0.9f
/* How far ahead a bypass can change the best path, as a multiple of the bypass's length. */
#define BYPASS_NOTICE 6

enum {
    /* String pulling leaves about as many of these nodes as a Route holds. */
    NODES_AHEAD = ROUTE_CAPACITY * 3 / 2,
    /* The three limits count settled nodes. */
    NEAR_SEARCH_LIMIT = 400,
    BYPASS_LIMIT = 400,
    DETOUR_LIMIT = 4000,
    ESCAPE_DIRECTIONS = 64
};

static Astar astar_on(const Pathfinder *finder, const Graph *graph)
{
    return (Astar){graph, &finder->layer->space, &finder->scratch->search,
                   &finder->scratch->visibility, NULL};
}

static PathEnd anchor_on(const Pathfinder *finder, const Graph *graph, Vec2 point)
{
    return (PathEnd){
        point, graph_anchor(graph, &finder->layer->space, &finder->scratch->visibility, point)};
}

static bool same_region(const Graph *graph, PathEnd a, PathEnd b)
{
    return a.anchor != NO_NODE && b.anchor != NO_NODE &&
           graph->regions[a.anchor] == graph->regions[b.anchor];
}

static float length_along(const Graph *graph, Vec2 from, const uint32_t *nodes, size_t count)
{
    float length = 0;
    for (size_t i = 0; i < count; from = graph_at(graph, nodes[i++]))
        length += vec_distance(from, graph_at(graph, nodes[i]));
    return length;
}

static bool has_changed(const Pathfinder *finder)
{
    return finder->layer->graph != &finder->nav->base;
}

static bool edge_holds(const Pathfinder *finder, uint32_t from, uint32_t to)
{
    const Graph *graph = finder->layer->graph;
    return !graph->cut[from] || !graph->cut[to] ||
           (!node_covered(&graph->map.nodes.items[to]) &&
            space_passable(&finder->layer->space, graph_at(graph, from), graph_at(graph, to)));
}

/* Whether a path through a removed obstacle may be shorter than the path from the tables. */
static bool may_have_shortcut(const Pathfinder *finder, Vec2 from, Vec2 to, uint32_t goal)
{
    const NavData *nav = finder->nav;
    const Indices *nodes = &finder->scratch->nodes;
    if (!nav->opened.count)
        return false;
    float length = length_along(&nav->base, from, nodes->items, nodes->count) +
                   vec_distance(graph_at(&nav->base, nodes->items[nodes->count - 1]), to);
    for (size_t i = 0; i < nav->opened.count; i++) {
        Box box = box_grow(nav->opened.items[i], finder->layer->space.margins.node);
        const float *distances = nav->to_opening[i];
        if (box_distance(box, from) + box_distance(box, to) < length &&
            (!distances || distances[nodes->items[0]] + distances[goal] < SHORTCUT_SHARE * length))
            return true;
    }
    return false;
}

/* Fills the scratch's nodes. Fails where a change means that only a search can be trusted. */
static bool path_by_hub_labels(const Pathfinder *finder, Vec2 from, Vec2 to)
{
    Indices *nodes = &finder->scratch->nodes;
    /* The labels know only paths with a node, and this path may once have been straight. */
    if (space_near_change(&finder->layer->space, from, to) ||
        !hub_query_path(&finder->scratch->hub_query, finder->nav, finder->layer, from, to, nodes))
        return false;
    for (size_t i = 1; has_changed(finder) && i < nodes->count; i++)
        if (!edge_holds(finder, nodes->items[i - 1], nodes->items[i]))
            return false;
    return !may_have_shortcut(finder, from, to, NO_NODE);
}

/* Appends an A* path from the last of the nodes. */
static bool extend_by_search(const Pathfinder *finder, Indices *nodes, PathEnd to, uint32_t limit)
{
    Astar astar = astar_on(finder, finder->layer->graph);
    uint32_t last = nodes->items[--nodes->count];
    PathEnd from = {graph_at(astar.graph, last), last};
    return same_region(astar.graph, from, to) && astar_path(&astar, from, to, limit, nodes);
}

/* Appends a short bypass from the last of the nodes, and returns its length; else infinity. */
static float bypass_to(const Pathfinder *finder, Indices *nodes, uint32_t end)
{
    const Graph *graph = finder->layer->graph;
    size_t begin = nodes->count;
    Vec2 from = graph_at(graph, nodes->items[begin - 1]);
    if (!extend_by_search(finder, nodes, (PathEnd){graph_at(graph, end), end}, BYPASS_LIMIT))
        return INFINITY;
    if (nodes->items[nodes->count - 1] != end)
        ARRAY_PUSH(nodes, end);
    return length_along(graph, from, nodes->items + begin, nodes->count - begin);
}

/* Goes around whatever stands on the path since the build, or fails if that takes more than a short
 * bypass. `rejoin` becomes the end of the last bypass that is near enough to matter yet. */
static bool bypass_changes(const Pathfinder *finder, size_t *rejoin)
{
    const Graph *graph = finder->layer->graph;
    Indices *nodes = &finder->scratch->nodes, *repaired = &finder->scratch->repaired;
    float walked = 0;
    repaired->count = 0;
    ARRAY_PUSH(repaired, nodes->items[0]);
    for (size_t i = 1; i < nodes->count; i++) {
        uint32_t last = repaired->items[repaired->count - 1], next = nodes->items[i];
        if (graph->regions[next] != graph->regions[last])
            continue;
        if (last == nodes->items[i - 1] && edge_holds(finder, last, next)) {
            ARRAY_PUSH(repaired, next);
            walked += vec_distance(graph_at(graph, last), graph_at(graph, next));
            continue;
        }
        bool in_route = repaired->count <= NODES_AHEAD;
        float length = bypass_to(finder, repaired, next);
        if (isinf(length))
            return false;
        if (in_route || walked <= BYPASS_NOTICE * length)
            *rejoin = repaired->count;
        walked += length;
    }
    Indices spare = *nodes;
    *nodes = *repaired;
    *repaired = spare;
    return true;
}

typedef struct DetourGoal {
    const Pathfinder *finder;
    Vec2 to;
    uint32_t goal;
} DetourGoal;

/* A node added since the build takes the distance of its nearest neighbour in the base graph. */
static float remaining_by_landmarks(const void *context, uint32_t node)
{
    const DetourGoal *target = context;
    const NavData *nav = target->finder->nav;
    const Graph *graph = target->finder->layer->graph;
    uint32_t known = graph_size(&nav->base);
    GraphEdge nearest = {node, node < known ? 0 : INFINITY};
    for (const GraphEdge *edge = graph_edges(graph, node);
         node >= known && edge < graph_edges_end(graph, node); edge++)
        if (edge->to < known && edge->length < nearest.length)
            nearest = *edge;
    float distance = nearest.to < known
                         ? landmarks_distance(&nav->landmarks, &nav->base, nearest.to, target->goal)
                         : INFINITY;
    return isinf(distance) ? vec_distance(graph_at(graph, node), target->to)
                           : distance - minf(nearest.length, distance);
}

/* A bypass hugs what it avoids and returns to the old path, where the next plan might turn round.
 * So a nearby bypass is replaced by a search that may come out anywhere well beyond it. */
static bool detour(const DetourGoal *target, PathEnd from, PathEnd to, size_t rejoin)
{
    NavScratch *scratch = target->finder->scratch;
    Astar astar = astar_on(target->finder, target->finder->layer->graph);
    size_t beyond = rejoin + NODES_AHEAD;
    if (beyond >= scratch->nodes.count)
        return false;
    Lookahead lookahead = {remaining_by_landmarks, target,
                           length_along(astar.graph, from.at, scratch->nodes.items, beyond)};
    astar.lookahead = &lookahead;
    scratch->nodes.count = 0;
    if (!astar_path(&astar, from, to, DETOUR_LIMIT, &scratch->nodes))
        return false;
    scratch->complete = false;
    return true;
}

/* Searches the last part of the path. Fails if a change has made that part longer than the
 * landmarks say, and the agent is about to get there. */
static bool finish_by_search(const Pathfinder *finder, PathEnd to, float past_anchor)
{
    Indices *nodes = &finder->scratch->nodes;
    bool soon = nodes->count <= 2 * (size_t)NODES_AHEAD;
    if (!extend_by_search(finder, nodes, to, BYPASS_LIMIT))
        return false;
    uint32_t last = nodes->items[nodes->count - 1];
    float length = finder->scratch->search.states.items[last].distance +
                   vec_distance(graph_at(finder->layer->graph, last), to.at);
    return !soon || length <= finder->nav->landmarks.near + past_anchor;
}

/* The whole path is checked. Otherwise an agent could turn back at a closed bridge, plan again
 * without seeing the closure, and return. */
static bool path_by_landmarks_after_change(const Pathfinder *finder, PathEnd from, PathEnd to)
{
    const NavData *nav = finder->nav;
    const Graph *graph = finder->layer->graph;
    Indices *nodes = &finder->scratch->nodes;
    Astar astar = astar_on(finder, &nav->base);
    PathEnd start = anchor_on(finder, &nav->base, from.at),
            goal = anchor_on(finder, &nav->base, to.at);
    if (!same_region(&nav->base, start, goal))
        return false;
    landmarks_trace(&nav->landmarks, &astar, start, goal.anchor, NO_LIMIT, nodes);

    size_t rejoin = graph->cut[nodes->items[0]];
    if (node_covered(&graph->map.nodes.items[nodes->items[0]]) ||
        may_have_shortcut(finder, from.at, to.at, goal.anchor) || !bypass_changes(finder, &rejoin))
        return false;
    if (rejoin && finder->extent == EXTENT_ROUTE)
        return detour(&(DetourGoal){finder, to.at, goal.anchor}, from, to, rejoin);
    if (!finish_by_search(finder, to, vec_distance(to.at, graph_at(&nav->base, goal.anchor))))
        return false;
    if (finder->extent == EXTENT_ROUTE && nodes->count > 2 * (size_t)NODES_AHEAD) {
        nodes->count = 2 * (size_t)NODES_AHEAD;
        finder->scratch->complete = false;
    }
    return true;
}

/* As path_by_hub_labels, within one region. Clears the scratch's `complete` if it stops short. */
static bool path_by_landmarks(const Pathfinder *finder, PathEnd from, PathEnd to)
{
    const Landmarks *landmarks = &finder->nav->landmarks;
    NavScratch *scratch = finder->scratch;
    Astar astar = astar_on(finder, finder->layer->graph);
    scratch->nodes.count = 0;
    if (vec_distance(from.at, to.at) <= landmarks->near &&
        astar_path(&astar, from, to, NEAR_SEARCH_LIMIT, &scratch->nodes))
        return true;
    if (has_changed(finder))
        return path_by_landmarks_after_change(finder, from, to);
    uint32_t limit = finder->extent == EXTENT_ROUTE ? NODES_AHEAD : NO_LIMIT;
    scratch->complete = landmarks_trace(landmarks, &astar, from, to.anchor, limit, &scratch->nodes);
    return !scratch->complete || extend_by_search(finder, &scratch->nodes, to, NO_LIMIT);
}

/* A point deep in the wedge between a corner and a wall may see no node, so try a step out. */
static PathEnd anchor_near(const Pathfinder *finder, Vec2 point)
{
    const FreeSpace *space = &finder->layer->space;
    PathEnd end = anchor_on(finder, finder->layer->graph, point);
    for (int i = 0; end.anchor == NO_NODE && i < ESCAPE_DIRECTIONS; i++) {
        Vec2 step =
            vec_along(point, vec_from_angle(TAU * i / ESCAPE_DIRECTIONS), space->margins.node);
        if (space_passable(space, point, step))
            end = anchor_on(finder, finder->layer->graph, step);
    }
    return end;
}

uint32_t pathfinder_region(const Pathfinder *finder, Vec2 point)
{
    uint32_t anchor = anchor_near(finder, point).anchor;
    return anchor == NO_NODE ? NO_NODE : finder->layer->graph->regions[anchor];
}

/* Drops each point that the path can pass by. */
static void pull_string(const FreeSpace *space, Points *path)
{
    Vec2 *points = path->items;
    size_t kept = 1;
    for (size_t i = 1; i < path->count; i++)
        if (i + 1 == path->count || !space_passable(space, points[kept - 1], points[i + 1]))
            points[kept++] = points[i];
    path->count = kept;
}

static void add_point(Points *points, Vec2 point)
{
    if (vec_distance(points->items[points->count - 1], point) > 0)
        ARRAY_PUSH(points, point);
}

static void add_nodes(const Pathfinder *finder)
{
    NavScratch *scratch = finder->scratch;
    for (size_t i = 0; i < scratch->nodes.count; i++)
        add_point(&scratch->points, graph_at(finder->layer->graph, scratch->nodes.items[i]));
}

static bool find_by_anchors(const Pathfinder *finder, Vec2 from, Vec2 to)
{
    NavScratch *scratch = finder->scratch;
    Astar astar = astar_on(finder, finder->layer->graph);
    PathEnd start = anchor_near(finder, from), goal = anchor_near(finder, to);
    if (!same_region(astar.graph, start, goal))
        return false;
    if (finder->nav->method != METHOD_LANDMARKS || finder->extent == EXTENT_SHORTEST ||
        !path_by_landmarks(finder, start, goal)) {
        scratch->nodes.count = 0;
        astar_path(&astar, start, goal, NO_LIMIT, &scratch->nodes);
    }
    add_point(&scratch->points, start.at);
    add_nodes(finder);
    if (scratch->complete) {
        add_point(&scratch->points, goal.at);
        add_point(&scratch->points, to);
    }
    pull_string(astar.space, &scratch->points);
    return true;
}

bool pathfinder_find(const Pathfinder *finder, Vec2 from, Vec2 to)
{
    NavScratch *scratch = finder->scratch;
    scratch->complete = true;
    scratch->points.count = 0;
    ARRAY_PUSH(&scratch->points, from);
    if (!space_passable(&finder->layer->space, from, to)) {
        if (finder->nav->method != METHOD_LABELS || !path_by_hub_labels(finder, from, to))
            return find_by_anchors(finder, from, to);
        add_nodes(finder);
    }
    ARRAY_PUSH(&scratch->points, to);
    return true;
}
