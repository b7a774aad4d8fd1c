#include "nav/way.h"

/* With beacons, a way through an opening is sought if it may be shorter than this share. */
#define SHORTCUT_SHARE 0.9f

enum {
    /* Pulling the way taut leaves about as many of these as a Route holds. */
    BENDS_AHEAD = ROUTE_CAPACITY * 3 / 2,
    /* In bends settled. */
    NEAR_SEARCH_LIMIT = 400,
    BYPASS_LIMIT = 400,
    DETOUR_LIMIT = 4000,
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
    /* The labels know only ways with a bend, and this one may have had none. */
    if (terrain_disturbed(tables.terrain, from, to) ||
        !lookup_path(&planner->scratch->lookup, &tables, from, to, bends))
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

static void swap_bends(NavScratch *scratch)
{
    Indices spare = scratch->bends;
    scratch->bends = scratch->mended;
    scratch->mended = spare;
}

/* Goes around whatever now stands on the way, and fails where that is more than a short bypass.
 * `rejoin` becomes the end of the last bypass that starts within a Route's range, or stays 0. */
static bool bypass_changes(const Planner *planner, size_t *rejoin)
{
    const Graph *graph = planner->layer->graph;
    Indices *bends = &planner->scratch->bends, *mended = &planner->scratch->mended;
    uint32_t last = bends->items[0];
    mended->count = 0;
    ARRAY_PUSH(mended, last);
    for (size_t i = 1; i < bends->count; i++) {
        uint32_t next = bends->items[i];
        bool in_range = mended->count <= BENDS_AHEAD,
             cut_off = graph->regions[next] != graph->regions[last];
        bool holds = !cut_off && last == bends->items[i - 1] && link_holds(planner, last, next);
        if (!holds && !cut_off &&
            !extend(planner, mended, place_of_bend(graph, next), BYPASS_LIMIT))
            return false;
        if (!cut_off && mended->items[mended->count - 1] != next)
            ARRAY_PUSH(mended, next);
        last = cut_off ? last : next;
        *rejoin = !holds && in_range ? mended->count : *rejoin;
    }
    swap_bends(planner->scratch);
    return true;
}

/* A bypass hugs what it avoids and returns to the old way, where the next plan might turn round. So
 * one that is near gives way to the shortest path to well beyond it. */
static bool mend(const Planner *planner, Place from, bool hampered)
{
    Searcher searcher = searcher_on(planner, planner->layer->graph);
    Indices *bends = &planner->scratch->bends, *mended = &planner->scratch->mended;
    size_t rejoin = hampered;
    if (!bypass_changes(planner, &rejoin))
        return false;
    if (!rejoin)
        return true;
    rejoin += BENDS_AHEAD;
    mended->count = 0;
    if (rejoin >= bends->count ||
        !search_path(&searcher, from, place_of_bend(searcher.graph, bends->items[rejoin]),
                     DETOUR_LIMIT, mended))
        return false;
    for (size_t i = rejoin; i < bends->count; i++)
        ARRAY_PUSH(mended, bends->items[i]);
    swap_bends(planner->scratch);
    return true;
}

/* From near the goal to the goal. Fails if a change has made that longer than the beacons think and
 * the traveller is about to find out. */
static bool finish(const Planner *planner, Place to, float past_anchor)
{
    Indices *bends = &planner->scratch->bends;
    bool changed = has_changed(planner), soon = bends->count <= 2 * (size_t)BENDS_AHEAD;
    if (!extend(planner, bends, to, changed ? BYPASS_LIMIT : NO_LIMIT))
        return false;
    uint32_t last = bends->items[bends->count - 1];
    float length = planner->scratch->flood.visits.items[last].distance +
                   vec_distance(graph_at(planner->layer->graph, last), to.at);
    return !changed || !soon || length <= planner->chart->beacons.near + past_anchor;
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
                    may_have_shortcut(planner, from.at, to.at, goal.anchor) ||
                    !mend(planner, from, planner->layer->graph->cut[bends->items[0]])))
        return false;
    if (!finish(planner, to, vec_distance(to.at, graph_at(&chart->base, goal.anchor))))
        return false;
    if (planner->reach == REACH_AHEAD && bends->count > 2 * (size_t)BENDS_AHEAD) {
        bends->count = 2 * (size_t)BENDS_AHEAD;
        planner->scratch->complete = false;
    }
    return true;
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
