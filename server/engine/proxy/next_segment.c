#include "proxy/next_segment.h"

#define LOOKAHEAD_RADII 28.0f  /* the longest segment, and so how far ahead encounters are found */
#define LOOKAHEAD_TIME  34.0f  /* a segment's longest duration, as the time to walk so many radii */
#define REDRAW_RADII    5.0f   /* a shorter segment keeps the last segment's delay */
#define REACHED         0.002f /* m */
#define CARRY_LIMIT     2.0f   /* frames that rounding may carry over in an agent's favour */
#define FRAMES_LIMIT    1e9f

enum {
    APPROACH_STEPS = 24
};

static float length_in_cell(uint32_t cell, Vec2 from, Vec2 direction)
{
    Box box = segment_cell_box(cell);
    float x = (direction.x > 0 ? box.max.x : box.min.x) - from.x;
    float y = (direction.y > 0 ? box.max.y : box.min.y) - from.y;
    float length = minf(direction.x != 0 ? x / direction.x : INFINITY,
                        direction.y != 0 ? y / direction.y : INFINITY);
    return maxf(length, SEGMENT_SLACK);
}

/* How far along a line the target comes within reach; more than `length` if it does not. */
static float length_to_arrival(const MoveTarget *target, Vec2 from, Vec2 direction, float length)
{
    float along = 0;
    for (int i = 0; target->reach >= 0 && along <= length && i < APPROACH_STEPS; i++) {
        float left = target_distance(target, vec_along(from, direction, along)) - target->reach;
        if (left <= 0)
            return along;
        along += left + REACHED;
    }
    return INFINITY;
}

static NextEvent event_at_route_end(const Proxy *proxy, const ProxyAgent *agent, Vec2 end)
{
    const PathCorridor *corridor = &agent->corridor;
    if (!corridor->complete)
        return NEXT_REPLAN;
    if (agent->target.reach < 0)
        return NEXT_NONE;
    if (corridor->waits)
        return goal_slots_joined(proxy, agent, end) ? NEXT_ARRIVE : NEXT_NONE;
    return corridor->reaches ? NEXT_ARRIVE : NEXT_STRAND;
}

/* Whole frames, with the remainder carried over to the next segment. */
static uint32_t round_frames(ProxyAgent *agent, float walking, float delay)
{
    float wanted = walking + delay + agent->delay_left;
    float frames = clampf(ceilf(maxf(wanted, walking - 1)), 1, FRAMES_LIMIT);
    agent->delay_left = maxf(wanted - frames, -CARRY_LIMIT);
    return (uint32_t)frames;
}

/* Draws the delay, and shortens a slow segment so that the agent looks around again in time. */
static float length_in_time(Proxy *proxy, ProxyAgent *agent, uint32_t cell, float length)
{
    if (length >= REDRAW_RADII * agent->params.radius)
        agent->lag = delays_draw(proxy, agent, cell, length) * proxy_stride(proxy, agent) / length;
    float radii = maxf(LOOKAHEAD_TIME / (1 + agent->lag), REDRAW_RADII + 1);
    return minf(length, radii * agent->params.radius);
}

static uint32_t frames_for(Proxy *proxy, ProxyAgent *agent, float length)
{
    float walking = length / proxy_stride(proxy, agent);
    float delay = reservation_is_held(&agent->reservation) ? queues_delay(proxy, agent, length)
                                                           : agent->lag * walking;
    return round_frames(agent, walking, delay);
}

NextSegment next_segment(Proxy *proxy, ProxyAgent *agent)
{
    PathCorridor *corridor = &agent->corridor;
    Vec2 from = agent->position;
    float lookahead = LOOKAHEAD_RADII * agent->params.radius;
    corridor_skip_reached(corridor, from, REACHED);
    bool last_leg = !corridor_has_more(corridor);
    if (last_leg && agent->target.gathers && !agent->has_slot && !agent->is_first)
        goal_slots_claim(proxy, agent, lookahead);

    Vec2 point = corridor_next_point(corridor);
    float leg = vec_distance(from, point);
    if (leg < REACHED) {
        NextEvent event = event_at_route_end(proxy, agent, from);
        return standing_segment(from, event == NEXT_NONE ? FOREVER : 1, event);
    }
    QueueApproach approach = queues_approach(proxy, agent, lookahead);
    if (approach.wait_frames)
        return standing_segment(from, approach.wait_frames, NEXT_REINSERT);

    Vec2 direction = agent->heading = vec_scale(vec_sub(point, from), 1 / leg);
    NextSegment next = {.cell = segment_cell_at(vec_along(from, direction, SEGMENT_SLACK)),
                        .event = NEXT_REINSERT};
    float length = minf(minf(leg, approach.length), length_in_cell(next.cell, from, direction));
    if (agent->params.scripted || approach.joins_queue || reservation_is_held(&agent->reservation))
        agent->lag = 0;
    else
        length = length_in_time(proxy, agent, next.cell, length);
    float arrival =
        agent->has_slot ? INFINITY : length_to_arrival(&agent->target, from, direction, length);
    if (arrival <= length) {
        /* The agent finishes its step, as in steering, or it could never catch a moving target. */
        float stride = proxy_stride(proxy, agent);
        length = arrival > 0 ? minf(ceilf(arrival / stride) * stride, length) : 0;
        next.event = NEXT_ARRIVE;
    } else if (length > leg - REACHED) {
        length = leg;
        next.ends_at_turn = true;
        NextEvent event = last_leg ? event_at_route_end(proxy, agent, point) : NEXT_NONE;
        next.event = event == NEXT_NONE ? NEXT_REINSERT : event;
    }
    next.to = next.ends_at_turn ? point : vec_along(from, direction, length);
    next.frames = frames_for(proxy, agent, length);
    return next;
}
