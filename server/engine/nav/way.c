#include "nav/way.h"

#include "nav/follow.h"

enum {
    ESCAPE_DIRECTIONS = 64
};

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
