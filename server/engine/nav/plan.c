#include "nav/plan.h"

#include "nav/pathfinder.h"

/* A goal this close to where the planned body can go is tested against the true one. In radii. */
#define GOAL_TOLERANCE 0.25f

enum {
    NUDGES = 3,
    CREEP_STEPS = 24,
    CREEP_HALVINGS = 20
};

/* Whether one free point can be reached from another. */
typedef struct Origin {
    const Planner *planner;
    Vec2 at;
    uint32_t region;
} Origin;

static Origin origin_at(const Planner *planner, Vec2 point)
{
    return (Origin){planner, point, way_region(planner, point)};
}

static bool reachable(void *context, Vec2 point)
{
    const Origin *origin = context;
    return terrain_passable(&origin->planner->layer->terrain, origin->at, point) ||
           (origin->region != NO_BEND && way_region(origin->planner, point) == origin->region);
}

/* Without coming nearer to a wall than the origin already is. */
static bool in_sight(void *context, Vec2 point)
{
    const Origin *origin = context;
    const Terrain *terrain = &origin->planner->layer->terrain;
    float room = walls_clearance(terrain->walls, origin->at, terrain->body.radius);
    return walls_sweep_clear(terrain->walls, origin->at, point,
                             maxf(room - terrain->body.error, 0)) ||
           obstacles_contain(terrain->obstacles, origin->at);
}

/* Most starts that are not free merely brush a wall. */
static bool nudge(const Terrain *terrain, Vec2 *point)
{
    Vec2 at = *point;
    Wall wall;
    for (int i = 0; i < NUDGES && walls_near(terrain->walls, at, terrain->body.sweep, &wall, 1);
         i++) {
        Vec2 away = vec_sub(at, segment_nearest(wall.a, wall.b, at));
        if (vec_length(away) < terrain->body.sweep / 2)
            return false;
        at = vec_along(at, away, terrain->body.stand / vec_length(away) - 1);
    }
    if (!terrain_free(terrain, at))
        return false;
    *point = at;
    return true;
}

static bool free_start(const Planner *planner, Vec2 *start)
{
    const Terrain *terrain = &planner->layer->terrain;
    Origin origin = {planner, *start, NO_BEND};
    return nudge(terrain, start) ||
           rim_nearest(&planner->scratch->rim, terrain, *start, in_sight, &origin, start);
}

static Vec2 furthest_towards(const Terrain *terrain, Vec2 from, Vec2 target)
{
    Vec2 reached = from;
    for (int i = 0; i < CREEP_HALVINGS; i++) {
        Vec2 middle = vec_lerp(reached, target, 0.5f);
        *(terrain_passable(terrain, from, middle) ? &reached : &target) = middle;
    }
    return reached;
}

/* Along a wall that the body touches, as near to the target as that leads. */
static Vec2 slide_towards(const Planner *planner, Vec2 from, Vec2 target)
{
    const Terrain *terrain = &planner->layer->terrain;
    Vec2 best = from;
    Wall walls[2];
    int count = walls_near(terrain->walls, from, 2 * terrain->body.stand, walls, COUNT_OF(walls));
    for (int i = 0; i < count; i++) {
        Vec2 along = vec_unit_or(vec_sub(walls[i].b, walls[i].a), vec(1, 0));
        Vec2 off_wall = vec_along(from, vec_left(along), -terrain->body.error);
        Vec2 level = vec_along(off_wall, along, vec_dot(vec_sub(target, from), along));
        Vec2 reached = furthest_towards(terrain, from, level);
        if (vec_distance(reached, target) < vec_distance(best, target))
            best = reached;
    }
    return best;
}

/* From the region's bend nearest to the target, as far as walking and sliding along walls gets. */
static Vec2 creep_towards(const Origin *origin, Vec2 target)
{
    const Layer *layer = origin->planner->layer;
    Vec2 at = origin->at;
    for (uint32_t bend = 0; bend < graph_size(layer->graph); bend++)
        if (layer->graph->regions[bend] == origin->region &&
            vec_distance(graph_at(layer->graph, bend), target) < vec_distance(at, target))
            at = graph_at(layer->graph, bend);
    for (int step = 0; step < CREEP_STEPS; step++) {
        Vec2 next =
            slide_towards(origin->planner, furthest_towards(&layer->terrain, at, target), target);
        if (vec_distance(next, target) > vec_distance(at, target) - layer->terrain.body.error)
            break;
        at = next;
    }
    return at;
}

static Vec2 nearest_reachable(const Planner *planner, Vec2 from, Vec2 goal)
{
    const Terrain *terrain = &planner->layer->terrain;
    Origin origin = origin_at(planner, from);
    Vec2 end = goal;
    bool found = (terrain_free(terrain, goal) && reachable(&origin, goal)) ||
                 rim_nearest(&planner->scratch->rim, terrain, goal, reachable, &origin, &end);
    return found ? end : creep_towards(&origin, goal);
}

static bool way_to(const Planner *planner, Vec2 from, Vec2 to)
{
    return terrain_free(&planner->layer->terrain, to) && way_find(planner, from, to);
}

/* The last point of the unblockaded way that can still be reached: just short of what closes it. */
static Vec2 place_to_wait(const Planner *planner, Vec2 from, Vec2 end)
{
    Planner open = {planner->chart, &planner->chart->lasting, planner->scratch, REACH_END};
    const Terrain *terrain = &planner->layer->terrain;
    Origin origin = origin_at(planner, from);
    if (!way_find(&open, from, end))
        return from;
    const Points *way = &planner->scratch->points;
    for (size_t leg = way->count - 1; leg > 0; leg--) {
        Vec2 near = way->items[leg - 1], far = way->items[leg];
        if (blockades_sweep_clear(terrain->blockades, near, far, terrain->body.sweep))
            continue;
        int steps = 1 + (int)(vec_distance(near, far) / maxf(terrain->body.radius / 2, CELL_SLACK));
        bool blocked_ahead = true;
        for (int step = steps; step >= 0; step--) {
            Vec2 point = vec_lerp(near, far, (float)step / steps);
            bool blocked =
                !blockades_sweep_clear(terrain->blockades, point, point, terrain->body.sweep);
            if (!blocked && blocked_ahead && reachable(&origin, point))
                return point;
            blocked_ahead = blocked;
        }
    }
    return from;
}

/* The class is a little wider than the agent, who may fit at a goal where it does not. */
static bool fits_at_goal(const Terrain *terrain, const RouteRequest *request, Vec2 end)
{
    return vec_distance(end, request->to) <=
               GOAL_TOLERANCE * terrain->body.stand + terrain->body.error &&
           walls_sweep_clear(terrain->walls, end, request->to,
                             maxf(request->radius - terrain->body.error, 0));
}

static Path stay(NavScratch *scratch, Vec2 at, bool waits)
{
    scratch->points.count = 0;
    scratch->complete = true;
    ARRAY_PUSH(&scratch->points, at);
    ARRAY_PUSH(&scratch->points, at);
    return (Path){.waits = waits};
}

/* Leaves at least two points in the scratch. The first is the free point nearest to the start.
 * Of the result, only `reaches` and `waits` are set. */
static Path plan_make(const Chart *chart, NavScratch *scratch, const RouteRequest *request,
                      Reach reach)
{
    Planner planner = {chart, &chart->present, scratch, reach};
    Planner lasting = {chart, &chart->lasting, scratch, reach};
    bool blockaded = chart->present.graph != chart->lasting.graph;
    Vec2 from = request->from;
    if (!free_start(&planner, &from))
        return stay(scratch, from, blockaded);
    if (way_to(&planner, from, request->to))
        return (Path){.reaches = true};

    Vec2 end = nearest_reachable(&lasting, from, request->to);
    if (way_to(&planner, from, end)) {
        bool fits = fits_at_goal(&chart->lasting.terrain, request, end);
        if (fits && scratch->complete)
            ARRAY_PUSH(&scratch->points, request->to);
        return (Path){.reaches = fits};
    }
    if (blockaded && way_to(&planner, from, place_to_wait(&planner, from, end)))
        return (Path){.waits = true};
    return stay(scratch, from, blockaded);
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

void plan_route(const Chart *chart, NavScratch *scratch, const RouteRequest *request, Route *route)
{
    if (terrain_passable(&chart->present.terrain, request->from, request->to)) {
        *route = (Route){{request->to}, .count = 1, .complete = true, .reaches = true};
        return;
    }
    Path outcome = plan_make(chart, scratch, request, REACH_AHEAD);
    const Points *way = &scratch->points;
    *route = (Route){.reaches = outcome.reaches, .waits = outcome.waits};
    size_t next = first_needed(&chart->present.terrain, way, request);
    while (next < way->count && route->count < ROUTE_CAPACITY)
        route->points[route->count++] = way->items[next++];
    route->complete = scratch->complete && next == way->count;
}

Path plan_path(const Chart *chart, NavScratch *scratch, const RouteRequest *request)
{
    Path path = plan_make(chart, scratch, request, REACH_SHORTEST);
    Points *way = &scratch->points;
    if (vec_distance(request->from, way->items[0]) > 0) {
        ARRAY_RESERVE(way, way->count + 1);
        memmove(way->items + 1, way->items, way->count++ * sizeof(Vec2));
        way->items[0] = request->from;
    }
    path.points = way->items;
    path.count = way->count;
    for (size_t i = 1; i < way->count; i++)
        path.length += vec_distance(way->items[i - 1], way->items[i]);
    return path;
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
