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
    return ground_sweep_clear(situation->scene->ground, from, to, radius) &&
           !ground_blockaded(situation->scene->ground, from, to, radius);
}

bool wayfinding_can_head_for(const Situation *situation, Vec2 point)
{
    return is_clear_for(situation, point, situation->radius * BRUSH, SIGHT);
}

/* Looks past the short legs round a corner. */
static Vec2 onward_from_target(const Way *way, float radius)
{
    const Vec2 *points = corridor_points(&way->corridor);
    int later = way->corridor.next;
    while (later + 1 < way->corridor.count &&
           vec_distance(points[later], points[way->corridor.next]) < 4 * radius)
        later++;
    return vec_unit_or(vec_sub(points[later], points[way->corridor.next]), vec(0, 0));
}

static void plan(const Situation *situation, NavScratch *scratch, Way *way)
{
    Box area = way->detour_until ? (Box){way->via, way->via} : situation->walker->target.area;
    corridor_plan(&way->corridor, situation->scene->ground, scratch, situation->position, area,
                  situation->radius);
    if (way->detour_until) {
        way->corridor.complete = false;
        way->corridor.reaches = true;
    }
    way->offset = way->lane = 0;
}

/* Whether it can make straight for the point after the next, without cutting into the berth. */
static bool can_skip(const Situation *situation, const Way *way)
{
    Vec2 bend = corridor_next_point(&way->corridor),
         after = corridor_points(&way->corridor)[way->corridor.next + 1];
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
    if (at_target && corridor_has_more(&way->corridor)) {
        way->corridor.next =
            (uint8_t)(way->lane != 0 ? corner_last_point(way, situation->radius) + 1
                                     : way->corridor.next + 1);
        way->lane = 0;
    }
    if (way->lane != 0)
        return;
    while (corridor_has_more(&way->corridor) && can_skip(situation, way))
        way->corridor.next++;
}

static void look(const Situation *situation, NavScratch *scratch, Way *way, bool at_target)
{
    bool lost = detour_review(situation, scratch, way) || way->corridor.count == 0;
    if (!lost) {
        skip_ahead(situation, way, at_target);
        Vec2 point = corridor_next_point(&way->corridor);
        bool runs_out =
            !way->corridor.complete && !way->detour_until &&
            way->corridor.next + 1 == way->corridor.count &&
            (way->corridor.next > 0 || vec_distance(point, situation->position) < SIGHT);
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
    float distance = corridor_on_last_leg(&way->corridor)
                         ? situation->walker->wall_gap + SIGHT / 4
                         : vec_distance(way->target, situation->position);
    float seconds = distance / (LOOKS_PER_LEG * situation->speed);
    return clampf(seconds, LOOK_SOONEST, LOOK_LATEST);
}

static bool has_come_to_target(const Situation *situation, const Way *way, float stride)
{
    if (way->corridor.count == 0 || corridor_on_last_leg(&way->corridor))
        return false;
    if (way->lane != 0)
        return corner_is_rounded(situation, way);
    return vec_length_squared(vec_sub(way->target, situation->position)) <
           squaref(1.5f * stride + way->offset / 2);
}

void wayfinding_aim(Situation *situation, NavScratch *scratch)
{
    const StepContext *scene = situation->scene;
    const MoveTarget *target = &situation->walker->target;
    Way *way = &situation->walker->way;
    situation->speed = target->speed;

    float stride = target->speed * scene->frame_seconds;
    if (situation->walker->params.scripted) {
        way->target = box_nearest(target->area, situation->position);
    } else {
        bool at_target = has_come_to_target(situation, way, stride);
        if (way->corridor.count == 0 || at_target || scene->frame >= way->look_frame) {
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
    if (target->leaves &&
        (corridor_on_last_leg(&way->corridor) || situation->walker->params.scripted))
        situation->walker->stance.horizon = maxf(distance - target->reach, 0) / target->speed;
}
