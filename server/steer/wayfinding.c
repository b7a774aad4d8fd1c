#include "steer/wayfinding.h"

#define SIGHT         10.0f /* m of a leg that are checked for walls */
#define CORNER_BERTH  0.12f /* m that even a lone walker leaves to a corner */
#define BRUSH         0.96f /* of its radius: it may head for a point that it brushes a wall for */
#define STREAM_WIDTH  6.0f  /* m, the widest that a crowd spreads at a corner */
#define STREAM_WINDOW 4.0f  /* radii before and behind, in which others count as abreast */
#define LANE_SHARE    1.0f
#define DOOR_RADII    6.0f /* an opening of twice this, or less, is a door */
#define LANE_CHANGE   0.2f
#define CORNER_LEG    1.2f /* radii; a shorter leg only rounds a corner */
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

/* The corner that a path bends round at a point, if it is a wall's. */
static bool find_corner(const Obstacles *obstacles, Vec2 point, float radius, Vec2 *corner)
{
    Wall wall;
    if (obstacles_walls_near(obstacles, point, 1.5f * radius + 0.1f, &wall, 1) == 0)
        return false;
    *corner = segment_nearest(wall.a, wall.b, point);
    return true;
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

/* Past the short legs that round one corner. */
static int last_point_of_corner(const Way *way, float radius)
{
    int last = way->next;
    while (last + 2 < way->route.count &&
           vec_distance(way->route.points[last], way->route.points[last + 1]) < CORNER_LEG * radius)
        last++;
    return last;
}

/* Looks past the corner. */
static Vec2 onward_from_target(const Way *way, float radius)
{
    const Vec2 *points = way->route.points;
    int later = way->next;
    while (later + 1 < way->route.count &&
           vec_distance(points[later], points[way->next]) < 4 * radius)
        later++;
    return vec_unit_or(vec_sub(points[later], points[way->next]), vec(0, 0));
}

/* Where the agent's line touches the circle of its lane, or a little way along the circle. */
static Vec2 lane_target(const Situation *situation, const Way *way)
{
    Vec2 inward = vec_sub(way->corner, situation->position);
    float distance = maxf(vec_length(inward), 1e-3f);
    float sine = clampf(way->lane / distance, -1, 1), cosine = sqrtf(1 - sine * sine);
    float length = maxf(distance * cosine, 2 * situation->radius);
    return vec_along(situation->position, vec_rotate(inward, vec(cosine, -sine)),
                     length / distance);
}

/* Between walls it keeps its lane through the bend. At a door, where people come from both sides,
 * lanes would only cross. */
static void choose_lane(const Situation *situation, Way *way, float side, Vec2 outside, float lanes,
                        float opening)
{
    const Obstacles *obstacles = situation->scene->obstacles;
    float radius = situation->radius, room = opening - 2 * radius;
    bool between_walls = obstacles_ray(obstacles, situation->position, outside, opening) < opening;
    lanes = minf(lanes, between_walls ? room - 2 * way->offset : room / 2 - DOOR_RADII * radius);
    if (lanes < radius)
        return;
    way->lane = side * (radius + way->offset + lanes);
    if (!is_clear_for(situation, lane_target(situation, way), radius * BRUSH, SIGHT))
        way->lane = 0;
}

static void place_target(const Situation *situation, Way *way)
{
    const Obstacles *obstacles = situation->scene->obstacles;
    float radius = situation->radius;
    Vec2 point = way->target = way->route.points[way->next];
    Vec2 old_corner = way->corner;
    float old_lanes = fabsf(way->lane) - radius - way->offset;
    way->outward = vec(0, 0);
    way->offset = way->lane = 0;
    if (way_on_last_leg(way) || !find_corner(obstacles, point, radius, &way->corner))
        return;

    way->outward = vec_unit_or(vec_sub(point, way->corner), vec(0, 0));
    bool bends = way->next + 1 < way->route.count;
    float side =
        bends && vec_cross(way->outward, vec_sub(way->route.points[way->next + 1], point)) < 0 ? -1
                                                                                               : 1;
    Vec2 forward = old_lanes > 0 && vec_distance(old_corner, way->corner) < radius
                       ? situation->walker->stance.aim
                       : vec_unit_or(vec_sub(point, situation->position), situation->heading);
    Vec2 outside = vec_scale(vec_left(forward), -side);
    float lanes = 0;
    if (bends && vec_distance(point, situation->position) < 2 * SIGHT)
        lanes = width_of_inner_lanes(situation, forward, vec_scale(outside, -1));
    if (vec_distance(old_corner, way->corner) < radius && old_lanes > 0)
        lanes = old_lanes + (lanes - old_lanes) * LANE_CHANGE;

    /* Where two can only just pass, each hugs its side. */
    float opening = opening_at(obstacles, way->corner, way->outward,
                               2 * (CORNER_BERTH + lanes) +
                                   (lanes >= radius ? 2 * DOOR_RADII + 2 : 4) * radius);
    float room = opening - 2 * radius;
    float berth = minf(CORNER_BERTH, room < 2 * radius ? room / 2 : (room - 2 * radius) / 4);
    Vec2 target = vec_along(point, way->outward, berth);
    if (berth > 0 && is_clear_for(situation, target, radius * BRUSH, SIGHT)) {
        way->target = target;
        way->offset = berth;
    }
    if (lanes >= radius && bends)
        choose_lane(situation, way, side, outside, lanes, opening);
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
    way->offset = way->lane = 0;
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
    if (at_target && way->next + 1 < way->route.count) {
        way->next = (uint8_t)(way->lane != 0 ? last_point_of_corner(way, situation->radius) + 1
                                             : way->next + 1);
        way->lane = 0;
    }
    if (way->lane != 0)
        return;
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
        if (leg > CORNER_LEG * situation->radius)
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

/* A lane is left when the next point lies straight ahead, or the corner is behind. */
static bool has_come_to_target(const Situation *situation, const Way *way, float stride)
{
    Vec2 ahead = vec_sub(way->target, situation->position);
    if (way->lane == 0)
        return vec_length_squared(ahead) < squaref(1.5f * stride + way->offset / 2);
    const Vec2 *last = &way->route.points[last_point_of_corner(way, situation->radius)];
    Vec2 onward = vec_sub(last[1], last[0]), out = vec_sub(situation->position, way->corner);
    return way->lane * vec_cross(ahead, vec_sub(last[1], situation->position)) <= 0 ||
           (vec_dot(out, onward) > 0 && way->lane * vec_cross(out, onward) > 0);
}

void wayfinding_aim(Situation *situation, NavScratch *scratch)
{
    const Scene *scene = situation->scene;
    const Errand *errand = &situation->walker->errand;
    Way *way = &situation->walker->way;
    situation->speed = errand->speed;

    float stride = errand->speed * scene->frame_seconds;
    if (situation->walker->conduct.scripted) {
        way->target = box_nearest(errand->area, situation->position);
    } else {
        bool at_target = way->route.count > 0 && !way_on_last_leg(way) &&
                         has_come_to_target(situation, way, stride);
        if (way->route.count == 0 || at_target || scene->frame >= way->look_frame) {
            look(situation, scratch, way, at_target);
            way->look_frame =
                situation_next_turn(situation, LOOK_STATIC, seconds_to_next_look(situation, way));
        }
    }

    if (way->lane != 0)
        way->target = lane_target(situation, way);
    Vec2 ahead = vec_sub(way->target, situation->position);
    float distance = vec_length(ahead);
    situation->aim = distance > 1e-4f ? vec_scale(ahead, 1 / distance) : situation->heading;
    situation->walker->stance.to_target = distance + way->rounding;
    if (distance < stride)
        situation->speed = distance / scene->frame_seconds;
    if (errand->leaves && (way_on_last_leg(way) || situation->walker->conduct.scripted))
        situation->walker->stance.horizon = maxf(distance - errand->reach, 0) / errand->speed;
}
