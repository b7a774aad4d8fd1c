/* Follows a route: plans it when needed, and heads for the furthest point of it in plain reach. */
#include "steer/corners.h"
#include "steer/detours.h"
#include "steer/lookahead.h"
#include "steer/stages.h"

#define WAYFINDING_TUNING(X)                                                                       \
    X(squeeze, "radii", 1.02f) /* no tighter short cut is taken */                                 \
    X(look_static, "s", 0.5f)  /* between looks along the route, on the static schedule */         \
    X(look_soonest, "s", 0.2f) /* and on the adaptive one */                                       \
    X(look_latest, "s", 2)                                                                         \
    X(looks_per_leg, "count", 3)                                                                   \
    X(round_corner, "radii", 4)     /* a route's nearer points belong to the same corner */        \
    X(on_point, "radii", 0.1f)      /* from a point, at which the agent has passed it */           \
    X(near_target, "strides", 1.5f) /* from its target, at which the agent takes the next */
TUNING(tuning, WAYFINDING_TUNING);

/* Looks past the short legs round a corner. */
static Vec2 onward_from_target(const PathState *path, float radius)
{
    const Vec2 *points = corridor_points(&path->corridor);
    int later = path->corridor.next;
    while (later + 1 < path->corridor.count &&
           vec_distance(points[later], points[path->corridor.next]) < tuning.round_corner * radius)
        later++;
    return vec_unit_or(vec_sub(points[later], points[path->corridor.next]), vec(0, 0));
}

static void plan(const AgentView *view, const ColdState *cold, NavScratch *scratch, PathState *path)
{
    Box area =
        cold->detour_until ? (Box){cold->detour_via, cold->detour_via} : view->agent->target.area;
    corridor_plan(&path->corridor, view->context->ground, scratch, view->position, area,
                  view->radius);
    if (cold->detour_until) {
        path->corridor.complete = false;
        path->corridor.reaches = true;
    }
    path->offset = path->lane = 0;
}

/* Whether the agent can make straight for the point after the next, and still leave the berth. */
static bool can_skip(const AgentView *view, const PathState *path)
{
    Vec2 bend = corridor_next_point(&path->corridor),
         after = corridor_points(&path->corridor)[path->corridor.next + 1];
    float distance = vec_distance(bend, view->position);
    if (distance < tuning.on_point * view->radius)
        return true;
    if (distance > lookahead.length)
        return false;
    float leeway = minf(path->offset, vec_distance(bend, after) / 2);
    Vec2 nearest = segment_nearest(view->position, after, bend);
    if (vec_distance(nearest, bend) < leeway / 2)
        return false;
    return is_clear_for(view, after, view->radius * tuning.squeeze, distance + lookahead.length);
}

static void skip_ahead(const AgentView *view, PathState *path, bool at_target)
{
    if (at_target && corridor_has_more(&path->corridor)) {
        path->corridor.next = (uint8_t)(path->lane != 0 ? corner_last_point(path, view->radius) + 1
                                                        : path->corridor.next + 1);
        path->lane = 0;
    }
    if (path->lane != 0)
        return;
    while (corridor_has_more(&path->corridor) && can_skip(view, path))
        path->corridor.next++;
}

static void look(const AgentView *view, Crowd *crowd, NavScratch *scratch, bool at_target)
{
    PathState *path = &crowd->path[view->slot];
    const ColdState *cold = &crowd->cold[view->slot];
    bool lost = detour_review(view, crowd, scratch) || path->corridor.count == 0;
    if (!lost) {
        skip_ahead(view, path, at_target);
        Vec2 point = corridor_next_point(&path->corridor);
        bool runs_out =
            !path->corridor.complete && !cold->detour_until &&
            !corridor_has_more(&path->corridor) &&
            (path->corridor.next > 0 || vec_distance(point, view->position) < lookahead.length);
        lost = runs_out || !can_head_for(view, point);
    }
    if (lost) {
        plan(view, cold, scratch, path);
        skip_ahead(view, path, false);
    }
    corner_approach(view, path);
    crowd->public_state[view->slot].onward = onward_from_target(path, view->radius);
}

static float seconds_to_next_look(const AgentView *view, const PathState *path)
{
    float distance = corridor_on_last_leg(&path->corridor)
                         ? view->agent->wall_gap + lookahead.length / 4
                         : vec_distance(path->target, view->position);
    float seconds = distance / (tuning.looks_per_leg * view->speed);
    return clampf(seconds, tuning.look_soonest, tuning.look_latest);
}

static bool has_come_to_target(const AgentView *view, const PathState *path, float stride)
{
    if (path->corridor.count == 0 || corridor_on_last_leg(&path->corridor))
        return false;
    if (path->lane != 0)
        return corner_is_rounded(view, path);
    return vec_length_squared(vec_sub(path->target, view->position)) <
           squaref(tuning.near_target * stride + path->offset / 2);
}

void wayfinding_aim(AgentView *view, Crowd *crowd, NavScratch *scratch)
{
    const FrameContext *context = view->context;
    const MoveTarget *target = &view->agent->target;
    PathState *path = &crowd->path[view->slot];
    view->speed = target->speed;

    float stride = target->speed * context->frame_seconds;
    if (view->agent->params.scripted) {
        path->target = box_nearest(target->area, view->position);
    } else {
        bool at_target = has_come_to_target(view, path, stride);
        if (path->corridor.count == 0 || at_target || context->frame >= path->look_frame) {
            look(view, crowd, scratch, at_target);
            path->look_frame =
                view_next_due(view, tuning.look_static, seconds_to_next_look(view, path));
        }
    }

    if (path->lane != 0)
        path->target = corner_lane_target(view, path);
    Vec2 ahead = vec_sub(path->target, view->position);
    float distance = vec_length(ahead);
    view->aim = distance > 1e-4f ? vec_scale(ahead, 1 / distance) : view->heading;
    crowd->public_state[view->slot].to_target = distance + path->rounding;
    if (distance < stride)
        view->speed = distance / context->frame_seconds;
    if (target->leaves && (corridor_on_last_leg(&path->corridor) || view->agent->params.scripted))
        crowd->public_state[view->slot].horizon = maxf(distance - target->reach, 0) / target->speed;
}
