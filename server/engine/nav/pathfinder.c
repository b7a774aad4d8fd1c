#include "nav/pathfinder.h"

/* With beacons, a way through an opening is sought if it may be shorter than this share. */
#define SHORTCUT_SHARE 0.9f
/* How far ahead a bypass can change the best way, in its own lengths. */
#define BYPASS_NOTICE 6

enum {
    /* Pulling the way taut leaves about as many of these as a Route holds. */
    BENDS_AHEAD = ROUTE_CAPACITY * 3 / 2,
    /* The three limits count settled nodes. */
    NEAR_SEARCH_LIMIT = 400,
    BYPASS_LIMIT = 400,
    DETOUR_LIMIT = 4000,
    ESCAPE_DIRECTIONS = 64
};

static Searcher searcher_on(const Planner *planner, const Graph *graph)
{
    return (Searcher){graph, &planner->layer->terrain, &planner->scratch->flood,
                      &planner->scratch->sight, NULL};
}

static Place place_on(const Planner *planner, const Graph *graph, Vec2 point)
{
    return (Place){point,
                   graph_anchor(graph, &planner->layer->terrain, &planner->scratch->sight, point)};
}

static bool same_region(const Graph *graph, Place a, Place b)
{
    return a.anchor != NO_BEND && b.anchor != NO_BEND &&
           graph->regions[a.anchor] == graph->regions[b.anchor];
}

static Place place_of_bend(const Graph *graph, uint32_t bend)
{
    return (Place){graph_at(graph, bend), bend};
}

static float length_along(const Graph *graph, Vec2 from, const uint32_t *bends, size_t count)
{
    float length = 0;
    for (size_t i = 0; i < count; from = graph_at(graph, bends[i++]))
        length += vec_distance(from, graph_at(graph, bends[i]));
    return length;
}

static bool has_changed(const Planner *planner)
{
    return planner->layer->graph != &planner->chart->base;
}

static bool link_holds(const Planner *planner, uint32_t from, uint32_t to)
{
    const Graph *graph = planner->layer->graph;
    return !graph->cut[from] || !graph->cut[to] ||
           (!bend_covered(&graph->map.bends.items[to]) &&
            terrain_passable(&planner->layer->terrain, graph_at(graph, from), graph_at(graph, to)));
}

/* Whether a way through a removed obstacle may be shorter than the one that the tables gave. */
static bool may_have_shortcut(const Planner *planner, Vec2 from, Vec2 to, uint32_t goal)
{
    const Chart *chart = planner->chart;
    const Indices *bends = &planner->scratch->bends;
    if (!chart->opened.count)
        return false;
    float length = length_along(&chart->base, from, bends->items, bends->count) +
                   vec_distance(graph_at(&chart->base, bends->items[bends->count - 1]), to);
    for (size_t i = 0; i < chart->opened.count; i++) {
        Box box = box_grow(chart->opened.items[i], planner->layer->terrain.body.stand);
        const float *distances = chart->to_opening[i];
        if (box_distance(box, from) + box_distance(box, to) < length &&
            (!distances || distances[bends->items[0]] + distances[goal] < SHORTCUT_SHARE * length))
            return true;
    }
    return false;
}

/* Fills the scratch's nodes. Fails where a change means that only a search can be trusted. */
static bool follow_labels(const Planner *planner, Vec2 from, Vec2 to)
{
    Indices *bends = &planner->scratch->bends;
    /* The labels know only ways with a bend, and this one may have had none. */
    if (terrain_disturbed(&planner->layer->terrain, from, to) ||
        !lookup_path(&planner->scratch->lookup, planner->chart, planner->layer, from, to, bends))
        return false;
    for (size_t i = 1; has_changed(planner) && i < bends->count; i++)
        if (!link_holds(planner, bends->items[i - 1], bends->items[i]))
            return false;
    return !may_have_shortcut(planner, from, to, NO_BEND);
}

/* Carries on from the last of the bends. */
static bool extend(const Planner *planner, Indices *bends, Place to, uint32_t limit)
{
    Searcher searcher = searcher_on(planner, planner->layer->graph);
    Place from = place_of_bend(searcher.graph, bends->items[--bends->count]);
    return same_region(searcher.graph, from, to) && search_path(&searcher, from, to, limit, bends);
}

/* Appends a bypass from the last of the bends. Returns its length, or infinity if there is no short
 * one. */
static float bypass_to(const Planner *planner, Indices *bends, uint32_t end)
{
    const Graph *graph = planner->layer->graph;
    size_t begin = bends->count;
    Vec2 from = graph_at(graph, bends->items[begin - 1]);
    if (!extend(planner, bends, place_of_bend(graph, end), BYPASS_LIMIT))
        return INFINITY;
    if (bends->items[bends->count - 1] != end)
        ARRAY_PUSH(bends, end);
    return length_along(graph, from, bends->items + begin, bends->count - begin);
}

/* Goes around whatever now stands on the way, and fails where that is more than a short bypass.
 * `rejoin` becomes the end of the last bypass that is near enough to matter yet. */
static bool bypass_changes(const Planner *planner, size_t *rejoin)
{
    const Graph *graph = planner->layer->graph;
    Indices *bends = &planner->scratch->bends, *mended = &planner->scratch->mended;
    float walked = 0;
    mended->count = 0;
    ARRAY_PUSH(mended, bends->items[0]);
    for (size_t i = 1; i < bends->count; i++) {
        uint32_t last = mended->items[mended->count - 1], next = bends->items[i];
        if (graph->regions[next] != graph->regions[last])
            continue;
        if (last == bends->items[i - 1] && link_holds(planner, last, next)) {
            ARRAY_PUSH(mended, next);
            walked += vec_distance(graph_at(graph, last), graph_at(graph, next));
            continue;
        }
        bool in_route = mended->count <= BENDS_AHEAD;
        float length = bypass_to(planner, mended, next);
        if (isinf(length))
            return false;
        if (in_route || walked <= BYPASS_NOTICE * length)
            *rejoin = mended->count;
        walked += length;
    }
    Indices spare = *bends;
    *bends = *mended;
    *mended = spare;
    return true;
}

typedef struct Heading {
    const Planner *planner;
    Vec2 to;
    uint32_t goal;
} Heading;

/* A new bend is judged by the nearest old one that it is linked to. */
static float remaining_by_beacons(const void *context, uint32_t bend)
{
    const Heading *heading = context;
    const Chart *chart = heading->planner->chart;
    const Graph *graph = heading->planner->layer->graph;
    uint32_t known = graph_size(&chart->base);
    Link nearest = {bend, bend < known ? 0 : INFINITY};
    for (const Link *link = graph_links(graph, bend);
         bend >= known && link < graph_links_end(graph, bend); link++)
        if (link->to < known && link->length < nearest.length)
            nearest = *link;
    float distance = nearest.to < known ? beacons_distance(&chart->beacons, &chart->base,
                                                           nearest.to, heading->goal)
                                        : INFINITY;
    return isinf(distance) ? vec_distance(graph_at(graph, bend), heading->to)
                           : distance - minf(nearest.length, distance);
}

/* A bypass hugs what it avoids and returns to the old way, where the next plan might turn round. So
 * one that is near is replaced by a search that may come out anywhere well beyond it. */
static bool detour(const Heading *heading, Place from, Place to, size_t rejoin)
{
    NavScratch *scratch = heading->planner->scratch;
    Searcher searcher = searcher_on(heading->planner, heading->planner->layer->graph);
    size_t beyond = rejoin + BENDS_AHEAD;
    if (beyond >= scratch->bends.count)
        return false;
    Lookahead lookahead = {remaining_by_beacons, heading,
                           length_along(searcher.graph, from.at, scratch->bends.items, beyond)};
    searcher.lookahead = &lookahead;
    scratch->bends.count = 0;
    if (!search_path(&searcher, from, to, DETOUR_LIMIT, &scratch->bends))
        return false;
    scratch->complete = false;
    return true;
}

/* From near the goal to the goal. Fails if a change has made that longer than the beacons think and
 * the traveller is about to find out. */
static bool finish(const Planner *planner, Place to, float past_anchor)
{
    Indices *bends = &planner->scratch->bends;
    bool soon = bends->count <= 2 * (size_t)BENDS_AHEAD;
    if (!extend(planner, bends, to, BYPASS_LIMIT))
        return false;
    uint32_t last = bends->items[bends->count - 1];
    float length = planner->scratch->flood.visits.items[last].distance +
                   vec_distance(graph_at(planner->layer->graph, last), to.at);
    return !soon || length <= planner->chart->beacons.near + past_anchor;
}

/* The whole way is checked, or a traveller could turn back at a closed bridge, lose sight of it,
 * and return. */
static bool follow_changed(const Planner *planner, Place from, Place to)
{
    const Chart *chart = planner->chart;
    const Graph *graph = planner->layer->graph;
    Indices *bends = &planner->scratch->bends;
    Searcher searcher = searcher_on(planner, &chart->base);
    Place start = place_on(planner, &chart->base, from.at),
          goal = place_on(planner, &chart->base, to.at);
    if (!same_region(&chart->base, start, goal))
        return false;
    beacons_lead(&chart->beacons, &searcher, start, goal.anchor, NO_LIMIT, bends);

    size_t rejoin = graph->cut[bends->items[0]];
    if (bend_covered(&graph->map.bends.items[bends->items[0]]) ||
        may_have_shortcut(planner, from.at, to.at, goal.anchor) ||
        !bypass_changes(planner, &rejoin))
        return false;
    if (rejoin && planner->reach == REACH_AHEAD)
        return detour(&(Heading){planner, to.at, goal.anchor}, from, to, rejoin);
    if (!finish(planner, to, vec_distance(to.at, graph_at(&chart->base, goal.anchor))))
        return false;
    if (planner->reach == REACH_AHEAD && bends->count > 2 * (size_t)BENDS_AHEAD) {
        bends->count = 2 * (size_t)BENDS_AHEAD;
        planner->scratch->complete = false;
    }
    return true;
}

/* As follow_labels, within one region. Clears the scratch's `complete` if it stops short. */
static bool follow_beacons(const Planner *planner, Place from, Place to)
{
    const Beacons *beacons = &planner->chart->beacons;
    NavScratch *scratch = planner->scratch;
    Searcher searcher = searcher_on(planner, planner->layer->graph);
    scratch->bends.count = 0;
    if (vec_distance(from.at, to.at) <= beacons->near &&
        search_path(&searcher, from, to, NEAR_SEARCH_LIMIT, &scratch->bends))
        return true;
    if (has_changed(planner))
        return follow_changed(planner, from, to);
    uint32_t limit = planner->reach == REACH_AHEAD ? BENDS_AHEAD : NO_LIMIT;
    scratch->complete = beacons_lead(beacons, &searcher, from, to.anchor, limit, &scratch->bends);
    return !scratch->complete || extend(planner, &scratch->bends, to, NO_LIMIT);
}

/* A point deep in the wedge between a corner and a wall may see no bend. One a step out does. */
static Place foothold(const Planner *planner, Vec2 point)
{
    const Terrain *terrain = &planner->layer->terrain;
    Place place = place_on(planner, planner->layer->graph, point);
    for (int i = 0; place.anchor == NO_BEND && i < ESCAPE_DIRECTIONS; i++) {
        Vec2 step =
            vec_along(point, vec_from_angle(TAU * i / ESCAPE_DIRECTIONS), terrain->body.stand);
        if (terrain_passable(terrain, point, step))
            place = place_on(planner, planner->layer->graph, step);
    }
    return place;
}

uint32_t way_region(const Planner *planner, Vec2 point)
{
    uint32_t anchor = foothold(planner, point).anchor;
    return anchor == NO_BEND ? NO_BEND : planner->layer->graph->regions[anchor];
}

/* Drops each point that the way can pass by. */
static void pull_taut(const Terrain *terrain, Points *way)
{
    Vec2 *points = way->items;
    size_t kept = 1;
    for (size_t i = 1; i < way->count; i++)
        if (i + 1 == way->count || !terrain_passable(terrain, points[kept - 1], points[i + 1]))
            points[kept++] = points[i];
    way->count = kept;
}

static void add_point(Points *points, Vec2 point)
{
    if (vec_distance(points->items[points->count - 1], point) > 0)
        ARRAY_PUSH(points, point);
}

static void add_bends(const Planner *planner)
{
    NavScratch *scratch = planner->scratch;
    for (size_t i = 0; i < scratch->bends.count; i++)
        add_point(&scratch->points, graph_at(planner->layer->graph, scratch->bends.items[i]));
}

static bool find_by_places(const Planner *planner, Vec2 from, Vec2 to)
{
    NavScratch *scratch = planner->scratch;
    Searcher searcher = searcher_on(planner, planner->layer->graph);
    Place start = foothold(planner, from), goal = foothold(planner, to);
    if (!same_region(searcher.graph, start, goal))
        return false;
    if (planner->chart->guide != GUIDE_BEACONS || planner->reach == REACH_SHORTEST ||
        !follow_beacons(planner, start, goal)) {
        scratch->bends.count = 0;
        search_path(&searcher, start, goal, NO_LIMIT, &scratch->bends);
    }
    add_point(&scratch->points, start.at);
    add_bends(planner);
    if (scratch->complete) {
        add_point(&scratch->points, goal.at);
        add_point(&scratch->points, to);
    }
    pull_taut(searcher.terrain, &scratch->points);
    return true;
}

bool way_find(const Planner *planner, Vec2 from, Vec2 to)
{
    NavScratch *scratch = planner->scratch;
    scratch->complete = true;
    scratch->points.count = 0;
    ARRAY_PUSH(&scratch->points, from);
    if (!terrain_passable(&planner->layer->terrain, from, to)) {
        if (planner->chart->guide != GUIDE_LABELS || !follow_labels(planner, from, to))
            return find_by_places(planner, from, to);
        add_bends(planner);
    }
    ARRAY_PUSH(&scratch->points, to);
    return true;
}
