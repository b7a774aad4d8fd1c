#include "steer/detours.h"

#define DELAY_SECONDS 4.0f /* before it looks for another way */
#define TRY_SECONDS   0.5f /* between places tried */
#define GIVE_UP       4.0f /* times as long as the walk there should take */

/* In radii. */
#define NEAREST    8.0f
#define FURTHEST   28.0f
#define THERE      3.0f
#define CROWD_SPAN 3.5f /* around a spot, in which a crowd is counted */
#define JAM_BERTH  7.0f

#define CROWDED    4    /* agents around a spot */
#define ROUNDABOUT 1.5f /* the longest way to the place, over the straight one */

enum {
    TRAIL_SPOTS = 24
};

static bool is_crowded(const Situation *situation, Vec2 spot)
{
    const Grid *grid = situation->scene->grid;
    float span = CROWD_SPAN * situation->radius;
    int count = 0;
    for (GridScan scan = grid_scan(grid, spot, span); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++)
            count += vec_length_squared(vec_sub(vec(grid->x[i], grid->y[i]), spot)) < span * span;
    return count >= CROWDED;
}

/* The start of a route, as spots a crowd's span apart. */
typedef struct Trail {
    Vec2 spots[TRAIL_SPOTS];
    int count;
} Trail;

static Trail trail_of(const Situation *situation, Vec2 from, const Route *route, int next)
{
    Trail trail = {.count = 0};
    float span = CROWD_SPAN * situation->radius, along = span;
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
static int far_side_of_crowd(const Situation *situation, const Trail *trail)
{
    int last = -1;
    for (int i = 0; i < trail->count; i++) {
        if (is_crowded(situation, trail->spots[i]))
            last = i;
        else if (last >= 0)
            break;
    }
    return last;
}

/* A route that comes by the head of the jam would only join it, however clear it looks now. */
static bool passes_by(const Situation *situation, const Trail *trail, Vec2 jam)
{
    for (int i = 0; i < trail->count; i++)
        if (vec_distance(trail->spots[i], jam) < JAM_BERTH * situation->radius)
            return true;
    return false;
}

static bool leads_round(const Situation *situation, NavScratch *scratch, const Way *way, Vec2 place)
{
    const StepContext *scene = situation->scene;
    float radius = situation->radius;
    if (!box_contains(box_grow((Box){0}, COORDINATE_LIMIT), place) ||
        is_crowded(situation, place) ||
        is_crowded(situation, vec_lerp(situation->position, place, 0.5f)) ||
        ground_is_solid(scene->ground, place))
        return false;
    Route route = corridor_route(&way->corridor);
    Trail ahead = trail_of(situation, situation->position, &route, way->corridor.next);
    int head = far_side_of_crowd(situation, &ahead);
    if (head < 0 || !is_crowded(situation, ahead.spots[0]))
        return false; /* no crowd, or not the one that delays it */

    ground_route(scene->ground, scratch, &(RouteRequest){situation->position, place, radius},
                 &route);
    Trail there = trail_of(situation, situation->position, &route, 0);
    if (!route.complete || !route.reaches || far_side_of_crowd(situation, &there) > 0 ||
        passes_by(situation, &there, ahead.spots[head]) ||
        (float)there.count * CROWD_SPAN * radius >
            ROUNDABOUT * vec_distance(situation->position, place))
        return false;

    Vec2 goal = box_nearest(situation->walker->target.area, place);
    ground_route(scene->ground, scratch, &(RouteRequest){place, goal, radius}, &route);
    Trail onward = trail_of(situation, place, &route, 0);
    return route.reaches && far_side_of_crowd(situation, &onward) < 0 &&
           !passes_by(situation, &onward, ahead.spots[head]) &&
           vec_distance(goal, ahead.spots[head]) > NEAREST * radius;
}

bool detour_review(const Situation *situation, NavScratch *scratch, Way *way)
{
    const StepContext *scene = situation->scene;
    SteeredAgent *walker = situation->walker;
    if (way->detour_until) {
        if (scene->frame < way->detour_until &&
            vec_distance(way->via, situation->position) > THERE * situation->radius)
            return false;
        way->detour_until = 0;
        return true;
    }
    if (walker->patience.delay_seconds < DELAY_SECONDS || way->corridor.count == 0)
        return false;
    walker->patience.delay_seconds = DELAY_SECONDS - TRY_SECONDS;

    /* From half ahead to half behind, on either side. */
    Vec2 turn = {random_between(&walker->random, -1, 1), 0};
    turn.y = random_below(&walker->random, 2) ? 1 : -1;
    float distance = random_between(&walker->random, NEAREST, FURTHEST) * situation->radius;
    Vec2 place = vec_along(situation->position,
                           vec_rotate(walker->stance.aim, vec_unit_or(turn, turn)), distance);
    if (!leads_round(situation, scratch, way, place))
        return false;
    way->via = place;
    way->detour_until =
        scene->frame + scene_frames(scene, GIVE_UP * distance / walker->target.speed);
    walker->patience.delay_seconds = 0;
    return true;
}
