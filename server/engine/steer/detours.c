#include "steer/detours.h"

#define DETOUR_TUNING(X)                                                                           \
    X(delay, "s", 4)        /* before the agent looks for another way */                           \
    X(retry, "s", 0.5f)     /* between places tried */                                             \
    X(give_up, "factor", 4) /* on the time that the walk to the place should take */               \
    X(nearest, "radii", 8)  /* to a place tried */                                                 \
    X(furthest, "radii", 28)                                                                       \
    X(arrival, "radii", 3)        /* from the place, at which the detour ends */                   \
    X(crowd_span, "radii", 3.5f)  /* around a spot, in which a crowd is counted */                 \
    X(jam_berth, "radii", 7)      /* that a detour keeps from the head of the jam */               \
    X(crowded, "agents", 4)       /* around a spot */                                              \
    X(roundabout, "factor", 1.5f) /* the longest way to the place, over the straight one */
TUNING(tuning, DETOUR_TUNING);

enum {
    TRAIL_SPOTS = 24
};

static bool is_crowded(const AgentView *view, Vec2 spot)
{
    const Grid *grid = view->context->grid;
    float span = tuning.crowd_span * view->radius;
    int count = 0;
    for (GridScan scan = grid_scan(grid, spot, span); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++)
            count += vec_length_squared(vec_sub(vec(grid->x[i], grid->y[i]), spot)) < span * span;
    return (float)count >= tuning.crowded;
}

/* The start of a route, as spots a crowd's span apart. */
typedef struct Trail {
    Vec2 spots[TRAIL_SPOTS];
    int count;
} Trail;

static Trail trail_of(const AgentView *view, Vec2 from, const Route *route, int next)
{
    Trail trail = {.count = 0};
    float span = tuning.crowd_span * view->radius, along = span;
    for (int i = next; i < route->count; from = route->points[i++]) {
        float leg = vec_distance(from, route->points[i]);
        while (along < leg && trail.count < TRAIL_SPOTS) {
            trail.spots[trail.count++] = vec_lerp(from, route->points[i], along / leg);
            along += span;
        }
        along -= leg;
    }
    return trail;
}

/* The last of the crowded spots that come first along a trail, or -1. */
static int far_side_of_crowd(const AgentView *view, const Trail *trail)
{
    int last = -1;
    for (int i = 0; i < trail->count; i++) {
        if (is_crowded(view, trail->spots[i]))
            last = i;
        else if (last >= 0)
            break;
    }
    return last;
}

/* A route that comes by the head of the jam would only join the jam, however clear it is now. */
static bool passes_by(const AgentView *view, const Trail *trail, Vec2 jam)
{
    for (int i = 0; i < trail->count; i++)
        if (vec_distance(trail->spots[i], jam) < tuning.jam_berth * view->radius)
            return true;
    return false;
}

static bool leads_round(const AgentView *view, NavScratch *scratch, const PathState *path,
                        Vec2 place)
{
    const FrameContext *context = view->context;
    float radius = view->radius;
    if (!box_contains(box_grow((Box){0}, COORDINATE_LIMIT), place) || is_crowded(view, place) ||
        is_crowded(view, vec_lerp(view->position, place, 0.5f)) ||
        ground_is_solid(context->ground, place))
        return false;
    Route route = corridor_route(&path->corridor);
    Trail ahead = trail_of(view, view->position, &route, path->corridor.next);
    int head = far_side_of_crowd(view, &ahead);
    if (head < 0 || !is_crowded(view, ahead.spots[0]))
        return false; /* no crowd, or not the one that delays the agent */

    ground_route(context->ground, scratch, &(RouteRequest){view->position, place, radius}, &route);
    Trail there = trail_of(view, view->position, &route, 0);
    if (!route.complete || !route.reaches || far_side_of_crowd(view, &there) > 0 ||
        passes_by(view, &there, ahead.spots[head]) ||
        (float)there.count * tuning.crowd_span * radius >
            tuning.roundabout * vec_distance(view->position, place))
        return false;

    Vec2 goal = box_nearest(view->agent->target.area, place);
    ground_route(context->ground, scratch, &(RouteRequest){place, goal, radius}, &route);
    Trail onward = trail_of(view, place, &route, 0);
    return route.reaches && far_side_of_crowd(view, &onward) < 0 &&
           !passes_by(view, &onward, ahead.spots[head]) &&
           vec_distance(goal, ahead.spots[head]) > tuning.nearest * radius;
}

bool detour_review(const AgentView *view, Crowd *crowd, NavScratch *scratch)
{
    const FrameContext *context = view->context;
    SteeredAgent *agent = &crowd->agent[view->slot];
    ColdState *cold = &crowd->cold[view->slot];
    const PathState *path = &crowd->path[view->slot];
    if (cold->detour_until) {
        if (context->frame < cold->detour_until &&
            vec_distance(cold->detour_via, view->position) > tuning.arrival * view->radius)
            return false;
        cold->detour_until = 0;
        return true;
    }
    if (agent->progress.delay_seconds < tuning.delay || path->corridor.count == 0)
        return false;
    agent->progress.delay_seconds = tuning.delay - tuning.retry;

    /* From half ahead to half behind, on either side. */
    Vec2 turn = {random_between(&cold->random, -1, 1), 0};
    turn.y = random_below(&cold->random, 2) ? 1 : -1;
    float distance = random_between(&cold->random, tuning.nearest, tuning.furthest) * view->radius;
    Vec2 place = vec_along(view->position,
                           vec_rotate(view->public_state->aim, vec_unit_or(turn, turn)), distance);
    if (!leads_round(view, scratch, path, place))
        return false;
    cold->detour_via = place;
    cold->detour_until =
        context->frame + context_frames(context, tuning.give_up * distance / agent->target.speed);
    agent->progress.delay_seconds = 0;
    return true;
}
