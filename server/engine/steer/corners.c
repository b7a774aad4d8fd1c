#include "steer/corners.h"

#include "steer/wayfinding.h"

#define BERTH       0.12f /* m that even a lone walker leaves to a corner */
#define CORNER_LEG  1.2f  /* radii; a shorter leg only rounds a corner */
#define LANES_FROM  20.0f /* m before a corner */
#define LANES_WIDTH 6.0f  /* m, the widest that a crowd spreads */
#define ABREAST     4.0f  /* radii before and behind */
#define STREAM      5.0f  /* radii taken by those abreast, that make a stream and not a passer-by */
#define LANE_CHANGE 0.2f  /* the share of a change of lane that is made at each look */
#define DOOR_RADII  6.0f  /* an opening of twice this, or less, is a door */

static bool find_corner(const Ground *ground, Vec2 point, float radius, Vec2 *corner)
{
    Wall wall;
    if (ground_walls_near(ground, point, 1.5f * radius + 0.1f, &wall, 1) == 0)
        return false;
    *corner = segment_nearest(wall.a, wall.b, point);
    return true;
}

/* The width of the opening between the corner and whatever faces it, or `limit`. */
static float opening_at(const Ground *ground, const Way *way, float limit)
{
    Wall walls[8];
    Vec2 beside = vec_along(way->corner, way->outward, 0.01f);
    for (int i = ground_walls_near(ground, beside, limit, walls, COUNT_OF(walls)); i-- > 0;) {
        Vec2 span = vec_sub(segment_nearest(walls[i].a, walls[i].b, way->corner), way->corner);
        float width = vec_length(span);
        bool faces_it = width > 0.1f && vec_dot(span, way->outward) > -0.01f * width;
        if (faces_it)
            limit = minf(limit, width);
    }
    return limit;
}

static void leave_a_berth(const Situation *situation, Way *way)
{
    float diameter = 2 * situation->radius;
    float room = opening_at(situation->scene->ground, way, 2 * (BERTH + diameter)) - diameter;

    /* Where one fits it takes the middle, and where two only just do, each hugs its side. */
    float berth = minf(BERTH, room < diameter ? room / 2 : (room - diameter) / 4);
    Vec2 target = vec_along(way->target, way->outward, berth);
    if (berth > 0 && wayfinding_can_head_for(situation, target)) {
        way->target = target;
        way->offset = berth;
    }
}

static float width_of_inner_lanes(const Situation *situation, Vec2 forward, Vec2 inward)
{
    const Grid *grid = situation->scene->grid;
    float width = 0;
    Vec2 middle = vec_along(situation->position, inward, LANES_WIDTH / 2);
    for (GridScan scan = grid_scan(grid, middle, LANES_WIDTH / 2); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++) {
            Vec2 offset = vec_sub(vec(grid->x[i], grid->y[i]), situation->position);
            float inside = vec_dot(offset, inward);
            float along = fabsf(vec_dot(offset, forward)),
                  onward = vec_dot(vec(grid->vx[i], grid->vy[i]), forward);
            bool counts = (inside > situation->radius) & (inside < LANES_WIDTH) &
                          (along < ABREAST * situation->radius) & (onward > 0);
            width += 2 * grid->radius[i] * (float)counts;
        }
    return width;
}

/* `kept` is the width that it has been leaving at this corner, if any. */
static void choose_lane(const Situation *situation, Way *way, float kept)
{
    const Ground *ground = situation->scene->ground;
    const Vec2 *point = &corridor_points(&way->corridor)[way->corridor.next];
    float radius = situation->radius;
    float side = vec_cross(way->outward, vec_sub(point[1], point[0])) < 0 ? -1 : 1;
    Vec2 forward = kept > 0 ? situation->walker->stance.aim
                            : vec_unit_or(vec_sub(*point, situation->position), situation->heading);
    Vec2 inward = vec_scale(vec_left(forward), side);
    float lanes = width_of_inner_lanes(situation, forward, inward);
    if (kept > 0)
        lanes = kept + (lanes - kept) * LANE_CHANGE;
    if (lanes < (kept > 0 ? 1 : STREAM) * radius)
        return;

    /* At a door, where people come from both sides, lanes would only cross. */
    float opening = opening_at(ground, way, 2 * (BERTH + lanes + (DOOR_RADII + 1) * radius));
    float room = opening - 2 * radius;
    bool between_walls =
        ground_ray(ground, situation->position, vec_scale(inward, -1), opening) < opening;
    lanes = minf(lanes, between_walls ? room - 2 * way->offset : room / 2 - DOOR_RADII * radius);
    if (lanes < radius)
        return;
    way->lane = side * (radius + way->offset + lanes);
    if (!wayfinding_can_head_for(situation, corner_lane_target(situation, way)))
        way->lane = 0;
}

/* Returns false if the route's next point is not at a corner. */
static bool measure_corner(const Situation *situation, Way *way)
{
    float radius = situation->radius;
    Vec2 point = way->target = corridor_points(&way->corridor)[way->corridor.next];
    way->outward = vec(0, 0);
    way->offset = way->rounding = 0;
    if (corridor_on_last_leg(&way->corridor) ||
        !find_corner(situation->scene->ground, point, radius, &way->corner))
        return false;
    way->outward = vec_unit_or(vec_sub(point, way->corner), vec(0, 0));
    for (int i = corner_last_point(way, radius); i > way->corridor.next; i--)
        way->rounding += vec_distance(corridor_points(&way->corridor)[i - 1],
                                      corridor_points(&way->corridor)[i]);
    if (vec_distance(point, situation->position) < LANES_FROM)
        leave_a_berth(situation, way);
    return true;
}

void corner_approach(const Situation *situation, Way *way)
{
    Vec2 point = corridor_points(&way->corridor)[way->corridor.next], last_corner = way->corner;
    Vec2 target = vec_along(point, way->outward, way->offset);
    float kept = fabsf(way->lane) - situation->radius - way->offset;
    bool measured = way->offset > 0 && way->target.x == target.x && way->target.y == target.y;
    way->lane = 0;
    if (!measured && !measure_corner(situation, way))
        return;
    if (corridor_has_more(&way->corridor) && vec_distance(point, situation->position) < LANES_FROM)
        choose_lane(situation, way,
                    vec_distance(last_corner, way->corner) < situation->radius ? kept : 0);
}

Vec2 corner_lane_target(const Situation *situation, const Way *way)
{
    Vec2 inward = vec_sub(way->corner, situation->position);
    float distance = maxf(vec_length(inward), 1e-3f);
    float sine = clampf(way->lane / distance, -1, 1), cosine = sqrtf(1 - sine * sine);
    float length = maxf(distance * cosine, 2 * situation->radius);
    return vec_along(situation->position, vec_rotate(inward, vec(cosine, -sine)),
                     length / distance);
}

bool corner_is_rounded(const Situation *situation, const Way *way)
{
    const Vec2 *last = &corridor_points(&way->corridor)[corner_last_point(way, situation->radius)];
    Vec2 ahead = vec_sub(way->target, situation->position);
    Vec2 onward = vec_sub(last[1], last[0]), out = vec_sub(situation->position, way->corner);
    bool next_lies_ahead = way->lane * vec_cross(ahead, vec_sub(last[1], situation->position)) <= 0;
    bool corner_is_behind = vec_dot(out, onward) > 0 && way->lane * vec_cross(out, onward) > 0;
    return next_lies_ahead || corner_is_behind;
}

int corner_last_point(const Way *way, float radius)
{
    const Vec2 *points = corridor_points(&way->corridor);
    int last = way->corridor.next;
    while (last + 2 < way->corridor.count &&
           vec_distance(points[last], points[last + 1]) < CORNER_LEG * radius)
        last++;
    return last;
}
