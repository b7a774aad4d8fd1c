#include "nav/plan.h"

/* A goal this close to where the planned body can go is tested against the true one. In radii. */
#define GOAL_TOLERANCE 0.25f

enum {
    NUDGES = 3,
    /* How many cut-off points near a goal are tried before the way is felt from the start's side.
     */
    GOAL_TRIES = 200,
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

static bool in_straight_line(void *context, Vec2 point)
{
    const Origin *origin = context;
    return terrain_passable(&origin->planner->layer->terrain, origin->at, point);
}

static bool reachable(void *context, Vec2 point)
{
    const Origin *origin = context;
    return in_straight_line(context, point) ||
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

static bool rim_point(Origin *origin, RimFunction *accept, Vec2 target, Vec2 *point)
{
    RimQuery query = {&origin->planner->layer->terrain, target, accept, origin, GOAL_TRIES};
    return rim_nearest(&origin->planner->scratch->rim, &query, point);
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
    Origin origin = {planner, *start, NO_BEND};
    return nudge(&planner->layer->terrain, start) || rim_point(&origin, in_sight, *start, start);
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
    Origin origin = origin_at(planner, from);
    Vec2 end = goal;
    if (terrain_free(&planner->layer->terrain, goal) && reachable(&origin, goal))
        return goal;
    return rim_point(&origin, reachable, goal, &end) ? end : creep_towards(&origin, goal);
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

static Outcome stay(NavScratch *scratch, Vec2 at, bool waits)
{
    scratch->points.count = 0;
    scratch->complete = true;
    ARRAY_PUSH(&scratch->points, at);
    ARRAY_PUSH(&scratch->points, at);
    return (Outcome){.waits = waits};
}

Outcome plan_make(const Chart *chart, NavScratch *scratch, const RouteRequest *request, Reach reach)
{
    Planner planner = {chart, &chart->present, scratch, reach};
    Planner lasting = {chart, &chart->lasting, scratch, reach};
    bool blockaded = chart->present.graph != chart->lasting.graph;
    Vec2 from = request->from;
    if (!free_start(&planner, &from))
        return stay(scratch, from, blockaded);
    if (way_to(&planner, from, request->to))
        return (Outcome){.reaches = true};

    Vec2 end = nearest_reachable(&lasting, from, request->to);
    if (way_to(&planner, from, end)) {
        bool fits = fits_at_goal(&chart->lasting.terrain, request, end);
        if (fits && scratch->complete)
            ARRAY_PUSH(&scratch->points, request->to);
        return (Outcome){.reaches = fits};
    }
    if (blockaded && way_to(&planner, from, place_to_wait(&planner, from, end)))
        return (Outcome){.waits = true};
    return stay(scratch, from, blockaded);
}
