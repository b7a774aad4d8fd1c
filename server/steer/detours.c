#include "steer/detours.h"

#define DELAY_SECONDS 4.0f /* before it looks for another way */
#define TRY_SECONDS   0.5f /* between places tried */
#define GIVE_UP       4.0f /* times as long as the walk there should take */

/* In radii. */
#define NEAREST    8.0f
#define FURTHEST   28.0f
#define THERE      3.0f
#define CROWD_SPAN 3.5f  /* around a spot, in which a crowd is counted */
#define LOOK_ON    60.0f /* of the way on from the place */

#define CROWDED    4    /* agents around a spot */
#define ROUNDABOUT 1.5f /* the longest way to the place, over the straight one */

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

/* Looks at a route from `skipped` to `length` metres along it. Returns the length that it has, up
 * to that, or -1 if it is crowded. */
static float open_length(const Situation *situation, Vec2 from, const Route *route, float skipped,
                         float length)
{
    float walked = 0, next_look = skipped;
    for (int i = 0; i < route->count && walked < length; from = route->points[i++]) {
        float leg = vec_distance(from, route->points[i]);
        while (next_look < minf(walked + leg, length)) {
            if (is_crowded(situation, vec_lerp(from, route->points[i], (next_look - walked) / leg)))
                return -1;
            next_look += CROWD_SPAN * situation->radius;
        }
        walked += leg;
    }
    return minf(walked, length);
}

static bool leads_round(const Situation *situation, NavScratch *scratch, Vec2 place)
{
    const Scene *scene = situation->scene;
    float radius = situation->radius;
    if (!box_contains(box_grow((Box){0}, COORDINATE_LIMIT), place) ||
        is_crowded(situation, place) ||
        is_crowded(situation, vec_lerp(situation->position, place, 0.5f)) ||
        obstacles_contain(scene->obstacles, place))
        return false;

    Route route;
    Vec2 goal = box_nearest(situation->walker->errand.area, place);
    nav_route(scene->nav, scratch, &(RouteRequest){place, goal, radius}, &route);
    if (!route.reaches || open_length(situation, place, &route, 0, LOOK_ON * radius) < 0)
        return false;

    float longest = ROUNDABOUT * vec_distance(situation->position, place);
    nav_route(scene->nav, scratch, &(RouteRequest){situation->position, place, radius}, &route);
    float length =
        open_length(situation, situation->position, &route, CROWD_SPAN * radius, longest);
    return route.complete && length >= 0 && length < longest &&
           vec_distance(route.points[route.count - 1], place) < radius;
}

bool detour_review(const Situation *situation, NavScratch *scratch, Way *way)
{
    const Scene *scene = situation->scene;
    Walker *walker = situation->walker;
    if (way->detour_until) {
        if (scene->frame < way->detour_until &&
            vec_distance(way->via, situation->position) > THERE * situation->radius)
            return false;
        way->detour_until = 0;
        return true;
    }
    if (walker->patience.delay_seconds < DELAY_SECONDS)
        return false;
    walker->patience.delay_seconds = DELAY_SECONDS - TRY_SECONDS;

    /* From half ahead to half behind, on either side. */
    Vec2 turn = {random_between(&walker->random, -1, 1), 0};
    turn.y = random_below(&walker->random, 2) ? 1 : -1;
    float distance = random_between(&walker->random, NEAREST, FURTHEST) * situation->radius;
    Vec2 place = vec_along(situation->position,
                           vec_rotate(walker->stance.aim, vec_unit_or(turn, turn)), distance);
    if (!leads_round(situation, scratch, place))
        return false;
    way->via = place;
    way->detour_until =
        scene->frame + scene_frames(scene, GIVE_UP * distance / walker->errand.speed);
    walker->patience.delay_seconds = 0;
    return true;
}
