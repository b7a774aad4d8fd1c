#include "steer/corners.h"

#include "steer/lookahead.h"

#define CORNER_TUNING(X)                                                                           \
    X(berth, "m", 0.12f)          /* that even a lone agent leaves to a corner */                  \
    X(short_leg, "radii", 1.2f)   /* a shorter leg only rounds a corner */                         \
    X(lanes_from, "m", 20)        /* before a corner */                                            \
    X(lanes_width, "m", 6)        /* the widest that a crowd spreads */                            \
    X(abreast, "radii", 4)        /* ahead and behind, within which agents are abreast */          \
    X(stream, "radii", 5)         /* taken by those abreast, to be a stream and not a passer-by */ \
    X(lane_change, "share", 0.2f) /* of a change of lane that is made at each look */              \
    X(door, "radii", 6)           /* an opening of twice this, or less, is a door */               \
    X(corner_reach, "radii", 1.5f) /* from a route's point to the corner that it rounds, */        \
    X(corner_slack, "m", 0.1f)     /* plus this */                                                 \
    X(opening_min, "m", 0.1f)      /* a nearer wall is part of the corner */
TUNING(tuning, CORNER_TUNING);

static bool find_corner(const Ground *ground, Vec2 point, float radius, Vec2 *corner)
{
    Wall wall;
    float reach = tuning.corner_reach * radius + tuning.corner_slack;
    if (ground_walls_near(ground, point, reach, &wall, 1) == 0)
        return false;
    *corner = segment_nearest(wall.a, wall.b, point);
    return true;
}

/* The width of the opening between the corner and whatever faces it, or `limit`. */
static float opening_at(const Ground *ground, const PathState *path, float limit)
{
    Wall walls[8];
    Vec2 beside = vec_along(path->corner, path->outward, 0.01f);
    for (int i = ground_walls_near(ground, beside, limit, walls, COUNT_OF(walls)); i-- > 0;) {
        Vec2 span = vec_sub(segment_nearest(walls[i].a, walls[i].b, path->corner), path->corner);
        float width = vec_length(span);
        bool faces_it = width > tuning.opening_min && vec_dot(span, path->outward) > -0.01f * width;
        if (faces_it)
            limit = minf(limit, width);
    }
    return limit;
}

static void offset_from_corner(const AgentView *view, PathState *path)
{
    float diameter = 2 * view->radius;
    float room = opening_at(view->context->ground, path, 2 * (tuning.berth + diameter)) - diameter;

    /* Where one agent fits it takes the middle, and where two only just do, each hugs its side. */
    float berth = minf(tuning.berth, room < diameter ? room / 2 : (room - diameter) / 4);
    Vec2 target = vec_along(path->target, path->outward, berth);
    if (berth > 0 && can_head_for(view, target)) {
        path->target = target;
        path->offset = berth;
    }
}

static float width_of_inner_lanes(const AgentView *view, Vec2 forward, Vec2 inward)
{
    const Grid *grid = view->context->grid;
    float width = 0;
    Vec2 middle = vec_along(view->position, inward, tuning.lanes_width / 2);
    for (GridScan scan = grid_scan(grid, middle, tuning.lanes_width / 2); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++) {
            Vec2 offset = vec_sub(vec(grid->x[i], grid->y[i]), view->position);
            float inside = vec_dot(offset, inward);
            float along = fabsf(vec_dot(offset, forward)),
                  onward = vec_dot(vec(grid->vx[i], grid->vy[i]), forward);
            bool counts = (inside > view->radius) & (inside < tuning.lanes_width) &
                          (along < tuning.abreast * view->radius) & (onward > 0);
            width += 2 * grid->radius[i] * (float)counts;
        }
    return width;
}

/* `kept` is the width that the agent has been leaving at this corner, if any. */
static void choose_lane(const AgentView *view, PathState *path, float kept)
{
    const Ground *ground = view->context->ground;
    const Vec2 *point = &corridor_points(&path->corridor)[path->corridor.next];
    float radius = view->radius;
    float side = vec_cross(path->outward, vec_sub(point[1], point[0])) < 0 ? -1 : 1;
    Vec2 forward = kept > 0 ? view->public_state->aim
                            : vec_unit_or(vec_sub(*point, view->position), view->heading);
    Vec2 inward = vec_scale(vec_left(forward), side);
    float lanes = width_of_inner_lanes(view, forward, inward);
    if (kept > 0)
        lanes = kept + (lanes - kept) * tuning.lane_change;
    if (lanes < (kept > 0 ? 1 : tuning.stream) * radius)
        return;

    /* At a door, where people come from both sides, lanes would only cross. */
    float opening =
        opening_at(ground, path, 2 * (tuning.berth + lanes + (tuning.door + 1) * radius));
    float room = opening - 2 * radius;
    bool between_walls =
        ground_ray(ground, view->position, vec_scale(inward, -1), opening) < opening;
    lanes = minf(lanes, between_walls ? room - 2 * path->offset : room / 2 - tuning.door * radius);
    if (lanes < radius)
        return;
    path->lane = side * (radius + path->offset + lanes);
    if (!can_head_for(view, corner_lane_target(view, path)))
        path->lane = 0;
}

/* Returns false if the route's next point is not at a corner. */
static bool measure_corner(const AgentView *view, PathState *path)
{
    float radius = view->radius;
    Vec2 point = path->target = corridor_next_point(&path->corridor);
    path->outward = vec(0, 0);
    path->offset = path->rounding = 0;
    if (corridor_on_last_leg(&path->corridor) ||
        !find_corner(view->context->ground, point, radius, &path->corner))
        return false;
    path->outward = vec_unit_or(vec_sub(point, path->corner), vec(0, 0));
    const Vec2 *points = corridor_points(&path->corridor);
    for (int i = corner_last_point(path, radius); i > path->corridor.next; i--)
        path->rounding += vec_distance(points[i - 1], points[i]);
    if (vec_distance(point, view->position) < tuning.lanes_from)
        offset_from_corner(view, path);
    return true;
}

void corner_approach(const AgentView *view, PathState *path)
{
    Vec2 point = corridor_next_point(&path->corridor), last_corner = path->corner;
    Vec2 target = vec_along(point, path->outward, path->offset);
    float kept = fabsf(path->lane) - view->radius - path->offset;
    bool measured = path->offset > 0 && path->target.x == target.x && path->target.y == target.y;
    path->lane = 0;
    if (!measured && !measure_corner(view, path))
        return;
    if (corridor_has_more(&path->corridor) &&
        vec_distance(point, view->position) < tuning.lanes_from)
        choose_lane(view, path, vec_distance(last_corner, path->corner) < view->radius ? kept : 0);
}

Vec2 corner_lane_target(const AgentView *view, const PathState *path)
{
    Vec2 inward = vec_sub(path->corner, view->position);
    float distance = maxf(vec_length(inward), 1e-3f);
    float sine = clampf(path->lane / distance, -1, 1), cosine = sqrtf(1 - sine * sine);
    float length = maxf(distance * cosine, 2 * view->radius);
    return vec_along(view->position, vec_rotate(inward, vec(cosine, -sine)), length / distance);
}

bool corner_is_rounded(const AgentView *view, const PathState *path)
{
    const Vec2 *last = &corridor_points(&path->corridor)[corner_last_point(path, view->radius)];
    Vec2 ahead = vec_sub(path->target, view->position);
    Vec2 onward = vec_sub(last[1], last[0]), out = vec_sub(view->position, path->corner);
    bool next_lies_ahead = path->lane * vec_cross(ahead, vec_sub(last[1], view->position)) <= 0;
    bool corner_is_behind = vec_dot(out, onward) > 0 && path->lane * vec_cross(out, onward) > 0;
    return next_lies_ahead || corner_is_behind;
}

int corner_last_point(const PathState *path, float radius)
{
    const Vec2 *points = corridor_points(&path->corridor);
    int last = path->corridor.next;
    while (last + 2 < path->corridor.count &&
           vec_distance(points[last], points[last + 1]) < tuning.short_leg * radius)
        last++;
    return last;
}
