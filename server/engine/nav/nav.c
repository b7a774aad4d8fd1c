/* Keeps a chart for each radius class in use, and answers in the caller's terms. */
#include "nav/nav.h"

#include "nav/plan.h"

/* In metres. */
#define RADIUS_LIMIT 100.0f
#define LEAST_RADIUS 0.001f

/* A leg may graze what is new by this share of the radius without counting as touched. */
#define GRAZE 0.02f

enum {
    /* A chart of a map with more walls than this is costly, so its classes are wider. */
    LARGE_MAP_WALLS = 20000,
    CHART_LIMIT = 256,
    LARGE_MAP_CHART_LIMIT = 12
};

/* What the latest change did. */
typedef struct Change {
    Box added, removed; /* BOX_NOWHERE unless an obstacle was */
    Blockades new_blockades;
    bool lifted_blockades;
} Change;

struct Nav {
    const Obstacles *obstacles;
    Jobs *jobs;
    bool large;
    ARRAY(Chart *) charts;
    Blockades blockades;
    Change change;
};

static void begin_change(Nav *nav)
{
    blockades_free(&nav->change.new_blockades);
    nav->change = (Change){.added = BOX_NOWHERE, .removed = BOX_NOWHERE};
}

Nav *nav_create(const Obstacles *obstacles, Jobs *jobs)
{
    Nav *nav = NEW(Nav, 1);
    nav->obstacles = obstacles;
    nav->jobs = jobs;
    nav->large = obstacles_walls(obstacles)->sides.count > LARGE_MAP_WALLS;
    begin_change(nav);
    return nav;
}

void nav_destroy(Nav *nav)
{
    if (!nav)
        return;
    nav_keep_charts(nav, 0);
    ARRAY_FREE(&nav->charts);
    blockades_free(&nav->blockades);
    blockades_free(&nav->change.new_blockades);
    free(nav);
}

/* Rounds up to two significant digits; on a large map, to a second digit of 0 or 5. */
static float class_of(const Nav *nav, float radius)
{
    double wanted = maxf(radius, LEAST_RADIUS), scale = 1;
    while (wanted * scale < 9.999)
        scale *= 10;
    scale /= nav->large ? 5 : 1;
    return (float)(ceil(wanted * scale - 1e-3) / scale);
}

static const Chart *chart_for(const Nav *nav, float radius)
{
    float wanted = class_of(nav, radius);
    for (size_t i = 0; i < nav->charts.count; i++)
        if (nav->charts.items[i]->radius == wanted)
            return nav->charts.items[i];
    return NULL;
}

static bool check_radius(float radius, Error *error)
{
    return (radius >= 0 && radius <= RADIUS_LIMIT) ||
           error_set(error, ERROR_INVALID, "a radius must be from 0 to %g m, not %g", RADIUS_LIMIT,
                     radius);
}

bool nav_prepare(Nav *nav, float radius, Error *error)
{
    if (!check_radius(radius, error))
        return false;
    if (chart_for(nav, radius))
        return true;
    size_t limit = nav->large ? LARGE_MAP_CHART_LIMIT : CHART_LIMIT;
    if (nav->charts.count == limit)
        return error_set(
            error, ERROR_LIMIT,
            "this map has room for %zu sizes of agent, and radius %g would be one more", limit,
            radius);
    ARRAY_PUSH(&nav->charts,
               chart_create(class_of(nav, radius), nav->obstacles, &nav->blockades, nav->jobs));
    return true;
}

size_t nav_chart_count(const Nav *nav)
{
    return nav->charts.count;
}

void nav_keep_charts(Nav *nav, size_t count)
{
    while (nav->charts.count > count)
        chart_destroy(nav->charts.items[--nav->charts.count]);
}

uint64_t nav_build_count(const Nav *nav)
{
    uint64_t builds = 0;
    for (size_t i = 0; i < nav->charts.count; i++)
        builds += nav->charts.items[i]->builds;
    return builds;
}

NavScratch *nav_scratch_create(void)
{
    return NEW(NavScratch, 1);
}

void nav_scratch_destroy(NavScratch *scratch)
{
    if (!scratch)
        return;
    sight_free(&scratch->sight);
    flood_free(&scratch->flood);
    lookup_free(&scratch->lookup);
    rim_free(&scratch->rim);
    ARRAY_FREE(&scratch->bends);
    ARRAY_FREE(&scratch->mended);
    ARRAY_FREE(&scratch->points);
    free(scratch);
}

/* Points that only step the agent off a wall are left out where it can do without them. */
static size_t first_needed(const Terrain *terrain, const Points *way, const RouteRequest *request)
{
    size_t first = vec_distance(request->from, way->items[0]) == 0;
    for (; first + 1 < way->count; first++) {
        if (vec_distance(request->from, way->items[first]) > terrain->body.stand)
            break;
        float room = walls_clearance(terrain->walls, request->from, request->radius);
        if (!walls_sweep_clear(terrain->walls, request->from, way->items[first + 1],
                               maxf(room - terrain->body.error, 0)) ||
            (first && !blockades_sweep_clear(terrain->blockades, request->from,
                                             way->items[first + 1], request->radius)))
            break;
    }
    return first;
}

void nav_route(const Nav *nav, NavScratch *scratch, const RouteRequest *request, Route *route)
{
    const Chart *chart = chart_for(nav, request->radius);
    if (terrain_passable(&chart->present.terrain, request->from, request->to)) {
        *route = (Route){{request->to}, .count = 1, .complete = true, .reaches = true};
        return;
    }
    Outcome outcome = plan_make(chart, scratch, request, REACH_AHEAD);
    const Points *way = &scratch->points;
    *route = (Route){.reaches = outcome.reaches, .waits = outcome.waits};
    size_t next = first_needed(&chart->present.terrain, way, request);
    while (next < way->count && route->count < ROUTE_CAPACITY)
        route->points[route->count++] = way->items[next++];
    route->complete = scratch->complete && next == way->count;
}

static bool check_point(const char *name, Vec2 point, Error *error)
{
    return box_contains(box_around(vec(0, 0), COORDINATE_LIMIT), point) ||
           error_set(error, ERROR_INVALID, "the %s (%g, %g) is not within %g m of the origin", name,
                     point.x, point.y, COORDINATE_LIMIT);
}

bool nav_path(const Nav *nav, NavScratch *scratch, const RouteRequest *request, Path *path,
              Error *error)
{
    if (!check_point("start", request->from, error) || !check_point("goal", request->to, error) ||
        !check_radius(request->radius, error))
        return false;
    const Chart *chart = chart_for(nav, request->radius);
    if (!chart)
        return error_set(error, ERROR_STATE, "paths for radius %g are not prepared",
                         request->radius);
    if (obstacles_contain(nav->obstacles, request->from))
        return error_set(error, ERROR_INVALID, "the start (%g, %g) is inside an obstacle",
                         request->from.x, request->from.y);

    Outcome outcome = plan_make(chart, scratch, request, REACH_SHORTEST);
    Points *way = &scratch->points;
    if (vec_distance(request->from, way->items[0]) > 0) {
        ARRAY_RESERVE(way, way->count + 1);
        memmove(way->items + 1, way->items, way->count++ * sizeof(Vec2));
        way->items[0] = request->from;
    }
    *path = (Path){way->items, way->count, 0, outcome.reaches, outcome.waits};
    for (size_t i = 1; i < way->count; i++)
        path->length += vec_distance(way->items[i - 1], way->items[i]);
    return true;
}

void nav_obstacle_changed(Nav *nav, ObstacleId id, Box bounds)
{
    begin_change(nav);
    bounds = box_grow(bounds, 5 * CELL_SLACK);
    *(obstacles_shape(nav->obstacles, id) ? &nav->change.added : &nav->change.removed) = bounds;
    for (size_t i = 0; i < nav->charts.count; i++)
        chart_obstacle_changed(nav->charts.items[i], id, bounds);
}

static bool holds_blockade(const Blockades *blockades, Blockade disc)
{
    for (CellScan scan = cells_within(&blockades->cells, box_around(disc.centre, 0));
         cells_next_row(&scan);) {
        for (const uint32_t *item = scan.begin; item < scan.end; item++) {
            Blockade held = blockades->discs.items[*item];
            if (vec_distance(held.centre, disc.centre) == 0 && held.radius == disc.radius)
                return true;
        }
    }
    return false;
}

/* By place, so that routes do not depend on the order in which blockades are given. */
static int compare_blockades(const void *a, const void *b)
{
    const Blockade *first = a, *second = b;
    float order = first->centre.y != second->centre.y   ? first->centre.y - second->centre.y
                  : first->centre.x != second->centre.x ? first->centre.x - second->centre.x
                                                        : first->radius - second->radius;
    return (order > 0) - (order < 0);
}

void nav_set_blockades(Nav *nav, const Blockade *blockades, size_t count)
{
    begin_change(nav);
    Blockades before = nav->blockades, *fresh = &nav->change.new_blockades;
    nav->blockades = (Blockades){0};
    for (size_t i = 0; i < count; i++) {
        ARRAY_PUSH(&nav->blockades.discs, blockades[i]);
        if (!holds_blockade(&before, blockades[i]))
            ARRAY_PUSH(&fresh->discs, blockades[i]);
    }
    if (count)
        qsort(nav->blockades.discs.items, count, sizeof(Blockade), compare_blockades);
    blockades_index(&nav->blockades);
    blockades_index(fresh);
    for (size_t i = 0; i < before.discs.count; i++)
        nav->change.lifted_blockades |= !holds_blockade(&nav->blockades, before.discs.items[i]);
    blockades_free(&before);

    if (fresh->discs.count || nav->change.lifted_blockades)
        for (size_t i = 0; i < nav->charts.count; i++)
            chart_blockades_changed(nav->charts.items[i]);
}

bool nav_blockaded(const Nav *nav, Vec2 from, Vec2 to, float radius)
{
    return !blockades_sweep_clear(&nav->blockades, from, to, radius * (1 - GRAZE));
}

bool nav_route_touched(const Nav *nav, const Route *route, int next, Vec2 position, float radius)
{
    const Change *change = &nav->change;
    bool removed = isfinite(change->removed.min.x);
    if ((route->waits && change->lifted_blockades) || (removed && !route->reaches))
        return true;

    float length = 0, slim = radius * (1 - GRAZE);
    Vec2 from = position;
    for (; next < route->count; from = route->points[next++]) {
        Vec2 to = route->points[next];
        length += vec_distance(from, to);
        if (!blockades_sweep_clear(&change->new_blockades, from, to, slim) ||
            (box_near_segment(change->added, from, to, radius) &&
             (!obstacles_sweep_clear(nav->obstacles, from, to, slim) ||
              obstacles_contain(nav->obstacles, to))))
            return true;
    }
    if (!removed)
        return false;
    Box opening = box_grow(change->removed, radius);
    return box_distance(opening, position) + box_distance(opening, from) < length - CELL_SLACK;
}
