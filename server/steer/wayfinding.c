#include "steer/wayfinding.h"

#define SIGHT         10.0f /* m of a leg that are checked for walls */
#define CORNER_BERTH  0.12f /* m that even a lone walker leaves to a corner */
#define BRUSH         0.96f /* of its radius: it may head for a point that it brushes a wall for */
#define STREAM_WIDTH  6.0f  /* m, the widest that a crowd spreads at a corner */
#define STREAM_WINDOW 4.0f  /* radii before and behind, in which others count as abreast */
#define LANE_SHARE    0.5f
#define SKIP_LEEWAY   0.5f
#define LOOK_STATIC   0.5f  /* s */
#define LOOK_SOONEST  0.15f /* s */
#define LOOK_LATEST   1.5f  /* s */
#define LOOKS_PER_LEG 3.0f

static bool is_clear_for(const Situation *situation, Vec2 point, float radius, float length)
{
    Vec2 leg = vec_limit(vec_sub(point, situation->position), length);
    return obstacles_sweep_clear(situation->scene->obstacles, situation->position,
                                 vec_add(situation->position, leg), radius);
}

/* Zero if the point is not at a wall. */
static Vec2 away_from_wall(const Obstacles *obstacles, Vec2 point, float radius)
{
    Wall wall;
    if (obstacles_walls_near(obstacles, point, 1.5f * radius + 0.1f, &wall, 1) == 0)
        return vec(0, 0);
    return vec_unit_or(vec_sub(point, segment_nearest(wall.a, wall.b, point)), vec(0, 0));
}

/* The width taken by those who walk abreast of the agent on the corner's side. Leaving them that
 * much keeps a crowd in its lanes through a bend, where all shortest paths meet at one point. */
static float width_of_inner_lanes(const Situation *situation, Vec2 forward, Vec2 inward)
{
    const Grid *grid = situation->scene->grid;
    float window = STREAM_WINDOW * situation->radius, width = 0;
    Vec2 middle = vec_along(situation->position, inward, STREAM_WIDTH / 2);
    for (GridScan scan = grid_scan(grid, middle, STREAM_WIDTH / 2); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++) {
            Vec2 offset = vec_sub(vec(grid->x[i], grid->y[i]), situation->position);
            float inside = vec_dot(offset, inward);
            if (inside > situation->radius && inside < STREAM_WIDTH &&
                fabsf(vec_dot(offset, forward)) < window &&
                vec_dot(vec(grid->vx[i], grid->vy[i]), forward) > 0)
                width += 2 * grid->radius[i];
        }
    return width * LANE_SHARE;
}

/* Looks past the short legs that round a corner. */
static Vec2 onward_from_target(const Way *way, float radius)
{
    const Vec2 *points = way->route.points;
    int later = way->next;
    while (later + 1 < way->route.count &&
           vec_distance(points[later], points[way->next]) < 4 * radius)
        later++;
    return vec_unit_or(vec_sub(points[later], points[way->next]), vec(0, 0));
}

/* The width of the opening between a corner and whatever faces it, or `limit`. */
static float opening_at(const Obstacles *obstacles, Vec2 corner, Vec2 outward, float limit)
{
    Wall walls[NEARBY_WALLS];
    Vec2 beside = vec_along(corner, outward, 0.01f);
    for (int i = obstacles_walls_near(obstacles, beside, limit, walls, NEARBY_WALLS); i-- > 0;) {
        Vec2 span = vec_sub(segment_nearest(walls[i].a, walls[i].b, corner), corner);
        float width = vec_length(span);
        if (width > 0.1f && vec_dot(span, outward) > -0.01f * width)
            limit = minf(limit, width);
    }
    return limit;
}

/* How far off a corner to pass. Between walls it keeps its lane; coming to an opening from the
 * side, it leaves the far half to those who come from the other. */
static float offset_from_corner(const Situation *situation, Vec2 point, Vec2 outward, float *berth)
{
    const Obstacles *obstacles = situation->scene->obstacles;
    float radius = situation->radius, lanes = 0;
    Vec2 forward = vec_unit_or(vec_sub(point, situation->position), situation->heading);
    Vec2 outside = vec_scale(vec_left(forward), vec_cross(forward, outward) > 0 ? 1 : -1);
    if (vec_distance(point, situation->position) < 2 * SIGHT)
        lanes = width_of_inner_lanes(situation, forward, vec_scale(outside, -1));

    Vec2 corner = vec_along(point, outward, -obstacles_clearance(obstacles, point, 2 * radius + 1));
    float opening = opening_at(obstacles, corner, outward, 2 * (CORNER_BERTH + lanes) + 4 * radius);
    float room = opening - 2 * radius;
    /* Where two can only just pass, each hugs its side. */
    *berth = minf(CORNER_BERTH, room < 2 * radius ? room / 2 : (room - 2 * radius) / 4);
    if (lanes == 0)
        return *berth;
    if (obstacles_ray(obstacles, situation->position, outside, opening) < opening)
        return minf(*berth + lanes, room - *berth);
    return *berth + minf(lanes, floorf(room / (4 * radius)) * 2 * radius);
}

static void place_target(const Situation *situation, Way *way)
{
    const Obstacles *obstacles = situation->scene->obstacles;
    Vec2 point = way->route.points[way->next];
    way->target = point;
    way->outward = vec(0, 0);
    way->offset = 0;
    if (way_on_last_leg(way))
        return;

    way->outward = away_from_wall(obstacles, point, situation->radius);
    if (vec_length_squared(way->outward) == 0)
        return;
    float berth, offset = offset_from_corner(situation, point, way->outward, &berth);
    const float offsets[] = {offset, berth};
    for (size_t i = offset > berth ? 0 : 1; i < COUNT_OF(offsets) && berth > 0; i++) {
        Vec2 target = vec_along(point, way->outward, offsets[i]);
        if (is_clear_for(situation, target, situation->radius * BRUSH, SIGHT)) {
            way->target = target;
            way->offset = offsets[i];
            return;
        }
    }
}

static void plan(const Situation *situation, NavScratch *scratch, Way *way)
{
    Box area = situation->walker->errand.area;
    Vec2 centre = vec_lerp(area.min, area.max, 0.5f);
    RouteRequest request = {
        .from = situation->position,
        .to = box_nearest(area, situation->position),
        .radius = situation->radius,
    };
    nav_route(situation->scene->nav, scratch, &request, &way->route);
    if (!way->route.reaches && vec_distance(request.to, centre) > 0) {
        request.to = centre;
        nav_route(situation->scene->nav, scratch, &request, &way->route);
    }
    way->next = 0;
    way->offset = 0;
}

/* Whether it can make straight for the point after the next, without cutting into the berth. */
static bool can_skip(const Situation *situation, const Way *way)
{
    Vec2 bend = way->route.points[way->next], after = way->route.points[way->next + 1];
    float distance = vec_distance(bend, situation->position);
    if (distance < 0.1f * situation->radius)
        return true;
    if (distance > SIGHT)
        return false;
    float leeway = minf(way->offset, vec_distance(bend, after) / 2);
    Vec2 nearest = segment_nearest(situation->position, after, bend);
    if (vec_distance(nearest, bend) < SKIP_LEEWAY * leeway)
        return false;
    return is_clear_for(situation, after, situation->radius, distance + SIGHT);
}

static void skip_ahead(const Situation *situation, Way *way, bool at_target)
{
    way->next += at_target && way->next + 1 < way->route.count;
    while (way->next + 1 < way->route.count && can_skip(situation, way))
        way->next++;
}

static void look(const Situation *situation, NavScratch *scratch, Way *way, bool at_target)
{
    bool lost = way->route.count == 0;
    if (!lost) {
        skip_ahead(situation, way, at_target);
        Vec2 point = way->route.points[way->next];
        bool runs_out = !way->route.complete && way->next + 1 == way->route.count &&
                        (way->next > 0 || vec_distance(point, situation->position) < SIGHT);
        lost = runs_out || !is_clear_for(situation, point, situation->radius * BRUSH, SIGHT);
    }
    if (lost) {
        plan(situation, scratch, way);
        skip_ahead(situation, way, false);
    }
    place_target(situation, way);
    way->rounding = 0;
    for (int i = way->next + 1; i < way->route.count; i++) {
        float leg = vec_distance(way->route.points[i - 1], way->route.points[i]);
        if (leg > 1.2f * situation->radius)
            break;
        way->rounding += leg;
    }
    situation->walker->stance.onward = onward_from_target(way, situation->radius);
}

static float seconds_to_next_look(const Situation *situation, const Way *way)
{
    float distance = way_on_last_leg(way) ? situation->walker->wall_gap + SIGHT / 4
                                          : vec_distance(way->target, situation->position);
    float seconds = distance / (LOOKS_PER_LEG * situation->speed);
    return clampf(seconds, LOOK_SOONEST, LOOK_LATEST);
}

void wayfinding_aim(Situation *situation, NavScratch *scratch)
{
    const Scene *scene = situation->scene;
    const Errand *errand = &situation->walker->errand;
    Way *way = &situation->walker->way;
    situation->speed = errand->speed;

    float stride = errand->speed * scene->frame_seconds;
    Vec2 ahead = vec_sub(way->target, situation->position);
    if (situation->walker->conduct.scripted) {
        way->target = box_nearest(errand->area, situation->position);
    } else {
        bool at_target = !way_on_last_leg(way) &&
                         vec_length_squared(ahead) < squaref(1.5f * stride + way->offset / 2);
        if (way->route.count == 0 || at_target || scene->frame >= way->look_frame) {
            look(situation, scratch, way, at_target);
            way->look_frame =
                situation_next_turn(situation, LOOK_STATIC, seconds_to_next_look(situation, way));
        }
    }

    ahead = vec_sub(way->target, situation->position);
    float distance = vec_length(ahead);
    situation->aim = distance > 1e-4f ? vec_scale(ahead, 1 / distance) : situation->heading;
    situation->walker->stance.to_target = distance + way->rounding;
    if (distance < stride)
        situation->speed = distance / scene->frame_seconds;
    if (errand->leaves && (way_on_last_leg(way) || situation->walker->conduct.scripted))
        situation->walker->stance.horizon = maxf(distance - errand->reach, 0) / errand->speed;
}
