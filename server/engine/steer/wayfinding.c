#include "steer/wayfinding.h"

#include "steer/corners.h"
#include "steer/detours.h"

#define SQUEEZE 1.02f /* of its radius: it takes no short cut that is tighter */
#define SIGHT   10.0f /* m of a leg that are checked for walls */
#define BRUSH   0.96f /* of its radius: it may head for a point that it brushes a wall for */

/* Seconds between looks along the route. */
#define LOOK_STATIC   0.5f
#define LOOK_SOONEST  0.2f
#define LOOK_LATEST   2.0f
#define LOOKS_PER_LEG 3.0f

static bool is_clear_for(const Situation *situation, Vec2 point, float radius, float length)
{
    Vec2 from = situation->position, to = vec_add(from, vec_limit(vec_sub(point, from), length));
    return obstacles_sweep_clear(situation->scene->obstacles, from, to, radius) &&
           !nav_blockaded(situation->scene->nav, from, to, radius);
}

bool wayfinding_can_head_for(const Situation *situation, Vec2 point)
{
    return is_clear_for(situation, point, situation->radius * BRUSH, SIGHT);
}

/* Looks past the short legs round a corner. */
static Vec2 onward_from_target(const Way *way, float radius)
{
    const Vec2 *points = way_points(way);
    int later = way->next;
    while (later + 1 < way->count && vec_distance(points[later], points[way->next]) < 4 * radius)
        later++;
    return vec_unit_or(vec_sub(points[later], points[way->next]), vec(0, 0));
}

static void plan(const Situation *situation, NavScratch *scratch, Way *way)
{
    Box area = situation->walker->errand.area;
    Vec2 centre = vec_lerp(area.min, area.max, 0.5f);
    RouteRequest request = {
        .from = situation->position,
        .to = way->detour_until ? way->via : box_nearest(area, situation->position),
        .radius = situation->radius,
    };
    Route route;
    nav_route(situation->scene->nav, scratch, &request, &route);
    if (way->detour_until) {
        route.complete = false;
        route.reaches = true;
    } else if (!route.reaches && vec_distance(request.to, centre) > 0) {
        request.to = centre;
        nav_route(situation->scene->nav, scratch, &request, &route);
    }
    way_set_route(way, &route);
    way->next = 0;
    way->offset = way->lane = 0;
}

/* Whether it can make straight for the point after the next, without cutting into the berth. */
static bool can_skip(const Situation *situation, const Way *way)
{
    Vec2 bend = way_points(way)[way->next], after = way_points(way)[way->next + 1];
    float distance = vec_distance(bend, situation->position);
    if (distance < 0.1f * situation->radius)
        return true;
    if (distance > SIGHT)
        return false;
    float leeway = minf(way->offset, vec_distance(bend, after) / 2);
    Vec2 nearest = segment_nearest(situation->position, after, bend);
    if (vec_distance(nearest, bend) < leeway / 2)
        return false;
    return is_clear_for(situation, after, situation->radius * SQUEEZE, distance + SIGHT);
}

static void skip_ahead(const Situation *situation, Way *way, bool at_target)
{
    if (at_target && way->next + 1 < way->count) {
        way->next = (uint8_t)(way->lane != 0 ? corner_last_point(way, situation->radius) + 1
                                             : way->next + 1);
        way->lane = 0;
    }
    if (way->lane != 0)
        return;
    while (way->next + 1 < way->count && can_skip(situation, way))
        way->next++;
}

static void look(const Situation *situation, NavScratch *scratch, Way *way, bool at_target)
{
    bool lost = detour_review(situation, scratch, way) || way->count == 0;
    if (!lost) {
        skip_ahead(situation, way, at_target);
        Vec2 point = way_points(way)[way->next];
        bool runs_out = !way->complete && !way->detour_until && way->next + 1 == way->count &&
                        (way->next > 0 || vec_distance(point, situation->position) < SIGHT);
        lost = runs_out || !wayfinding_can_head_for(situation, point);
    }
    if (lost) {
        plan(situation, scratch, way);
        skip_ahead(situation, way, false);
    }
    corner_approach(situation, way);
    situation->walker->stance.onward = onward_from_target(way, situation->radius);
}

static float seconds_to_next_look(const Situation *situation, const Way *way)
{
    float distance = way_on_last_leg(way) ? situation->walker->wall_gap + SIGHT / 4
                                          : vec_distance(way->target, situation->position);
    float seconds = distance / (LOOKS_PER_LEG * situation->speed);
    return clampf(seconds, LOOK_SOONEST, LOOK_LATEST);
}

static bool has_come_to_target(const Situation *situation, const Way *way, float stride)
{
    if (way->count == 0 || way_on_last_leg(way))
        return false;
    if (way->lane != 0)
        return corner_is_rounded(situation, way);
    return vec_length_squared(vec_sub(way->target, situation->position)) <
           squaref(1.5f * stride + way->offset / 2);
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
        bool at_target = has_come_to_target(situation, way, stride);
        if (way->count == 0 || at_target || scene->frame >= way->look_frame) {
            look(situation, scratch, way, at_target);
            way->look_frame =
                situation_next_turn(situation, LOOK_STATIC, seconds_to_next_look(situation, way));
        }
    }

    if (way->lane != 0)
        way->target = corner_lane_target(situation, way);
    Vec2 ahead = vec_sub(way->target, situation->position);
    float distance = vec_length(ahead);
    situation->aim = distance > 1e-4f ? vec_scale(ahead, 1 / distance) : situation->heading;
    situation->walker->stance.to_target = distance + way->rounding;
    if (distance < stride)
        situation->speed = distance / scene->frame_seconds;
    if (errand->leaves && (way_on_last_leg(way) || situation->walker->conduct.scripted))
        situation->walker->stance.horizon = maxf(distance - errand->reach, 0) / errand->speed;
}
