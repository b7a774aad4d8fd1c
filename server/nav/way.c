#include "nav/way.h"

/* With beacons, a way through an opening is sought if it may be shorter than this share. */
#define SHORTCUT_SHARE 0.9f

enum {
    /* Pulling the way taut leaves about as many of these as a Route holds. */
    BENDS_AHEAD = ROUTE_CAPACITY * 3 / 2,
    /* In bends settled. */
    NEAR_SEARCH_LIMIT = 400,
    BYPASS_LIMIT = 400,
    ESCAPE_DIRECTIONS = 64
};

static Searcher searcher_on(const Planner *planner, const Graph *graph)
{
    return (Searcher){graph, &planner->layer->terrain, &planner->scratch->flood,
                      &planner->scratch->sight};
}

static Place place_on(const Planner *planner, const Graph *graph, Vec2 point)
{
    return (Place){point,
                   graph_anchor(graph, &planner->layer->terrain, &planner->scratch->sight, point)};
}

static Place place_of_bend(const Graph *graph, uint32_t bend)
{
    return (Place){graph_at(graph, bend), bend};
}

static bool same_region(const Graph *graph, Place a, Place b)
{
    return a.anchor != NO_BEND && b.anchor != NO_BEND &&
           graph->regions[a.anchor] == graph->regions[b.anchor];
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
    float length = 0;
    Vec2 last = from;
    for (size_t i = 0; i <= bends->count; i++) {
        Vec2 next = i < bends->count ? graph_at(&chart->base, bends->items[i]) : to;
        length += vec_distance(last, next);
        last = next;
    }
    for (size_t i = 0; i < chart->opened.count; i++) {
        Box box = box_grow(chart->opened.items[i], planner->layer->terrain.body.stand);
        const float *distances = chart->to_opening[i];
        if (box_distance(box, from) + box_distance(box, to) < length &&
            (!distances || distances[bends->items[0]] + distances[goal] < SHORTCUT_SHARE * length))
            return true;
    }
    return false;
}

static bool follow_labels(const Planner *planner, Vec2 from, Vec2 to)
{
    const Chart *chart = planner->chart;
    Indices *bends = &planner->scratch->bends;
    LookupTables tables = {&chart->base, &chart->horizons, &chart->hubs, &planner->layer->terrain,
                           planner->layer->edition};
    if (!lookup_path(&planner->scratch->lookup, &tables, from, to, bends))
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

/* Goes around whatever now stands on the way. Fails where that is more than a short bypass. */
static bool mend(const Planner *planner)
{
    const Graph *graph = planner->layer->graph;
    Indices *bends = &planner->scratch->bends, *mended = &planner->scratch->mended;
    uint32_t last = bends->items[0];
    mended->count = 0;
    ARRAY_PUSH(mended, last);
    for (size_t i = 1; i < bends->count; i++) {
        uint32_t next = bends->items[i];
        if (bend_covered(&graph->map.bends.items[next]) ||
            graph->regions[next] != graph->regions[last])
            continue;
        if (last == bends->items[i - 1] && link_holds(planner, last, next)) {
            ARRAY_PUSH(mended, next);
        } else {
            if (!extend(planner, mended, place_of_bend(graph, next), BYPASS_LIMIT))
                return false;
            if (mended->items[mended->count - 1] != next)
                ARRAY_PUSH(mended, next);
        }
        last = next;
    }
    Indices spare = *bends;
    *bends = *mended;
    *mended = spare;
    return true;
}

/* After a change the whole way is followed, or a traveller could turn back at a closed bridge, lose
 * sight of it, and return. */
static bool follow_beacons(const Planner *planner, Place from, Place to)
{
    const Chart *chart = planner->chart;
    Indices *bends = &planner->scratch->bends;
    Searcher searcher = searcher_on(planner, planner->layer->graph);
    bends->count = 0;
    if (vec_distance(from.at, to.at) <= chart->beacons.near &&
        search_path(&searcher, from, to, NEAR_SEARCH_LIMIT, bends))
        return true;

    bool changed = has_changed(planner);
    Place start = changed ? place_on(planner, &chart->base, from.at) : from;
    Place goal = changed ? place_on(planner, &chart->base, to.at) : to;
    if (!same_region(&chart->base, start, goal))
        return false;
    searcher.graph = &chart->base;
    uint32_t limit = changed || planner->reach == REACH_END ? NO_LIMIT : BENDS_AHEAD;
    if (!beacons_lead(&chart->beacons, &searcher, start, goal.anchor, limit, bends)) {
        planner->scratch->complete = false;
        return true;
    }
    if (changed && (bend_covered(&planner->layer->graph->map.bends.items[bends->items[0]]) ||
                    may_have_shortcut(planner, from.at, to.at, goal.anchor) || !mend(planner)))
        return false;
    if (planner->reach == REACH_AHEAD && bends->count > 2 * BENDS_AHEAD) {
        bends->count = 2 * BENDS_AHEAD;
        planner->scratch->complete = false;
        return true;
    }
    return extend(planner, bends, to, NO_LIMIT);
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
    if (planner->chart->labelled || planner->reach == REACH_SHORTEST ||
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
        if (!planner->chart->labelled || !follow_labels(planner, from, to))
            return find_by_places(planner, from, to);
        add_bends(planner);
    }
    ARRAY_PUSH(&scratch->points, to);
    return true;
}
