#include "nav/planner.h"

#include "nav/pathfinder.h"

/* In radii. A goal this near to where the class can go is tested with the agent's own radius. */
#define GOAL_TOLERANCE 0.25f

enum {
    NUDGES = 3,
    CREEP_STEPS = 24,
    CREEP_HALVINGS = 20
};

/* The start from which the filters below judge a point. */
typedef struct ReachTest {
    const Pathfinder *finder;
    Vec2 at;
    uint32_t region;
} ReachTest;

static bool reachable(void *context, Vec2 point)
{
    const ReachTest *test = context;
    return space_passable(&test->finder->layer->space, test->at, point) ||
           (test->region != NO_NODE && pathfinder_region(test->finder, point) == test->region);
}

/* Whether the start can get to the point without coming nearer to a wall than it already is. */
static bool in_sight(void *context, Vec2 point)
{
    const ReachTest *test = context;
    const FreeSpace *space = &test->finder->layer->space;
    float room = walls_clearance(space->walls, test->at, space->margins.radius);
    return walls_sweep_clear(space->walls, test->at, point, maxf(room - space->margins.error, 0)) ||
           obstacles_contain(space->obstacles, test->at);
}

/* Pushes a point off the walls that it brushes, which frees most starts. */
static bool nudge(const FreeSpace *space, Vec2 *point)
{
    Vec2 at = *point;
    Wall wall;
    for (int i = 0; i < NUDGES && walls_near(space->walls, at, space->margins.leg, &wall, 1); i++) {
        Vec2 away = vec_sub(at, segment_nearest(wall.a, wall.b, at));
        if (vec_length(away) < space->margins.leg / 2)
            return false;
        at = vec_along(at, away, space->margins.node / vec_length(away) - 1);
    }
    if (!space_is_free(space, at))
        return false;
    *point = at;
    return true;
}

static bool free_start(const Pathfinder *finder, Vec2 *start)
{
    const FreeSpace *space = &finder->layer->space;
    ReachTest test = {finder, *start, NO_NODE};
    return nudge(space, start) || nearest_free_point(&finder->scratch->nearest_free, space, *start,
                                                     in_sight, &test, start);
}

static Vec2 furthest_towards(const FreeSpace *space, Vec2 from, Vec2 target)
{
    Vec2 reached = from;
    for (int i = 0; i < CREEP_HALVINGS; i++) {
        Vec2 middle = vec_lerp(reached, target, 0.5f);
        *(space_passable(space, from, middle) ? &reached : &target) = middle;
    }
    return reached;
}

/* Slides along a wall that the body touches, as near to the target as the wall leads. */
static Vec2 slide_towards(const FreeSpace *space, Vec2 from, Vec2 target)
{
    Vec2 best = from;
    Wall walls[2];
    int count = walls_near(space->walls, from, 2 * space->margins.node, walls, COUNT_OF(walls));
    for (int i = 0; i < count; i++) {
        Vec2 along = vec_unit_or(vec_sub(walls[i].b, walls[i].a), vec(1, 0));
        Vec2 off_wall = vec_along(from, vec_left(along), -space->margins.error);
        Vec2 abreast = vec_along(off_wall, along, vec_dot(vec_sub(target, from), along));
        Vec2 reached = furthest_towards(space, from, abreast);
        if (vec_distance(reached, target) < vec_distance(best, target))
            best = reached;
    }
    return best;
}

/* Walks and slides along walls towards the target, from the region's node nearest to it. */
static Vec2 creep_towards(const ReachTest *test, const FreeSpace *space, Vec2 target)
{
    const Graph *graph = test->finder->layer->graph;
    Vec2 at = test->at;
    for (uint32_t node = 0; node < graph_size(graph); node++)
        if (graph->regions[node] == test->region &&
            vec_distance(graph_at(graph, node), target) < vec_distance(at, target))
            at = graph_at(graph, node);
    for (int step = 0; step < CREEP_STEPS; step++) {
        Vec2 next = slide_towards(space, furthest_towards(space, at, target), target);
        if (vec_distance(next, target) > vec_distance(at, target) - space->margins.error)
            break;
        at = next;
    }
    return at;
}

static Vec2 nearest_reachable(const Pathfinder *finder, Vec2 from, Vec2 goal)
{
    const FreeSpace *space = &finder->layer->space;
    ReachTest test = {finder, from, pathfinder_region(finder, from)};
    Vec2 end = goal;
    bool found =
        (space_is_free(space, goal) && reachable(&test, goal)) ||
        nearest_free_point(&finder->scratch->nearest_free, space, goal, reachable, &test, &end);
    return found ? end : creep_towards(&test, space, goal);
}

static bool find_path_to(const Pathfinder *finder, Vec2 from, Vec2 to)
{
    return space_is_free(&finder->layer->space, to) && pathfinder_find(finder, from, to);
}

/* The last reachable point on the path that ignores blockades: just short of what closes it. */
static Vec2 place_to_wait(const Pathfinder *finder, Vec2 from, Vec2 end)
{
    Pathfinder open = {finder->nav, &finder->nav->permanent, finder->scratch, EXTENT_WHOLE};
    const FreeSpace *space = &finder->layer->space;
    ReachTest test = {finder, from, pathfinder_region(finder, from)};
    if (!pathfinder_find(&open, from, end))
        return from;
    const Points *points = &finder->scratch->points;
    for (size_t leg = points->count - 1; leg > 0; leg--) {
        Vec2 near = points->items[leg - 1], far = points->items[leg];
        if (blockades_sweep_clear(space->blockades, near, far, space->margins.leg))
            continue;
        int steps =
            1 + (int)(vec_distance(near, far) / maxf(space->margins.radius / 2, CELL_SLACK));
        bool blocked_ahead = true;
        for (int step = steps; step >= 0; step--) {
            Vec2 point = vec_lerp(near, far, (float)step / steps);
            bool blocked =
                !blockades_sweep_clear(space->blockades, point, point, space->margins.leg);
            if (!blocked && blocked_ahead && reachable(&test, point))
                return point;
            blocked_ahead = blocked;
        }
    }
    return from;
}

/* The class is a little wider than the agent, which may fit at a goal where the class does not. */
static bool fits_at_goal(const FreeSpace *space, const RouteRequest *request, Vec2 end)
{
    return vec_distance(end, request->to) <=
               GOAL_TOLERANCE * space->margins.node + space->margins.error &&
           walls_sweep_clear(space->walls, end, request->to,
                             maxf(request->radius - space->margins.error, 0));
}

static Path stay_put(NavScratch *scratch, Vec2 at, bool waits)
{
    scratch->points.count = 0;
    scratch->complete = true;
    ARRAY_PUSH(&scratch->points, at);
    ARRAY_PUSH(&scratch->points, at);
    return (Path){.waits = waits};
}

/* Leaves at least two points in the scratch. The first is the free point nearest to the start.
 * Of the result, only `reaches` and `waits` are set. */
static Path plan(const NavData *nav, NavScratch *scratch, const RouteRequest *request,
                 PathExtent extent)
{
    Pathfinder finder = {nav, &nav->current, scratch, extent};
    Pathfinder permanent = {nav, &nav->permanent, scratch, extent};
    bool blockaded = nav->current.graph != nav->permanent.graph;
    Vec2 from = request->from;
    if (!free_start(&finder, &from))
        return stay_put(scratch, from, blockaded);
    if (find_path_to(&finder, from, request->to))
        return (Path){.reaches = true};

    Vec2 end = nearest_reachable(&permanent, from, request->to);
    if (find_path_to(&finder, from, end)) {
        bool fits = fits_at_goal(&nav->permanent.space, request, end);
        if (fits && scratch->complete)
            ARRAY_PUSH(&scratch->points, request->to);
        return (Path){.reaches = fits};
    }
    if (blockaded && find_path_to(&finder, from, place_to_wait(&finder, from, end)))
        return (Path){.waits = true};
    return stay_put(scratch, from, blockaded);
}

/* Skips the points that only step the agent off a wall, where it can do without them. */
static size_t first_needed(const FreeSpace *space, const Points *points,
                           const RouteRequest *request)
{
    size_t first = vec_distance(request->from, points->items[0]) == 0;
    for (; first + 1 < points->count; first++) {
        if (vec_distance(request->from, points->items[first]) > space->margins.node)
            break;
        float room = walls_clearance(space->walls, request->from, request->radius);
        if (!walls_sweep_clear(space->walls, request->from, points->items[first + 1],
                               maxf(room - space->margins.error, 0)) ||
            (first && !blockades_sweep_clear(space->blockades, request->from,
                                             points->items[first + 1], request->radius)))
            break;
    }
    return first;
}

void plan_route(const NavData *nav, NavScratch *scratch, const RouteRequest *request, Route *route)
{
    if (space_passable(&nav->current.space, request->from, request->to)) {
        *route = (Route){{request->to}, .count = 1, .complete = true, .reaches = true};
        return;
    }
    Path path = plan(nav, scratch, request, EXTENT_ROUTE);
    const Points *points = &scratch->points;
    *route = (Route){.reaches = path.reaches, .waits = path.waits};
    size_t next = first_needed(&nav->current.space, points, request);
    while (next < points->count && route->count < ROUTE_CAPACITY)
        route->points[route->count++] = points->items[next++];
    route->complete = scratch->complete && next == points->count;
}

Path plan_path(const NavData *nav, NavScratch *scratch, const RouteRequest *request)
{
    Path path = plan(nav, scratch, request, EXTENT_SHORTEST);
    Points *points = &scratch->points;
    if (vec_distance(request->from, points->items[0]) > 0) {
        ARRAY_RESERVE(points, points->count + 1);
        memmove(points->items + 1, points->items, points->count++ * sizeof(Vec2));
        points->items[0] = request->from;
    }
    path.points = points->items;
    path.count = points->count;
    for (size_t i = 1; i < points->count; i++)
        path.length += vec_distance(points->items[i - 1], points->items[i]);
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
    visibility_free(&scratch->visibility);
    search_free(&scratch->search);
    hub_query_free(&scratch->hub_query);
    nearest_free_scratch_free(&scratch->nearest_free);
    ARRAY_FREE(&scratch->nodes);
    ARRAY_FREE(&scratch->repaired);
    ARRAY_FREE(&scratch->points);
    free(scratch);
}
