#include "proxy/stretch.h"

#define HORIZON_RADII 28.0f  /* the longest stretch, and so how far ahead encounters are found */
#define HORIZON_TIME  34.0f  /* the same, as the radii that could be walked in its time */
#define GLANCE_RADII  5.0f   /* a shorter stretch keeps the pace of the last */
#define THERE         0.002f /* m */
#define OWED_LIMIT    2.0f   /* frames that rounding may carry over in a traveller's favour */
#define FRAMES_LIMIT  1e9f

enum {
    APPROACH_STEPS = 24
};

static float length_in_cell(uint32_t cell, Vec2 from, Vec2 direction)
{
    Box box = ledger_cell_box(cell);
    float x = (direction.x > 0 ? box.max.x : box.min.x) - from.x;
    float y = (direction.y > 0 ? box.max.y : box.min.y) - from.y;
    float length = minf(direction.x != 0 ? x / direction.x : INFINITY,
                        direction.y != 0 ? y / direction.y : INFINITY);
    return maxf(length, LEDGER_SLACK);
}

/* How far along a line the trip's area comes within reach; more than `length` if it does not. */
static float length_to_arrival(const MoveTarget *target, Vec2 from, Vec2 direction, float length)
{
    float along = 0;
    for (int i = 0; target->reach >= 0 && along <= length && i < APPROACH_STEPS; i++) {
        float left = target_distance(target, vec_along(from, direction, along)) - target->reach;
        if (left <= 0)
            return along;
        along += left + THERE;
    }
    return INFINITY;
}

static Sequel sequel_of_route(const Proxy *proxy, const ProxyAgent *traveller, Vec2 end)
{
    const PathCorridor *route = &traveller->corridor;
    if (!route->complete)
        return SEQUEL_REPLAN;
    if (traveller->target.reach < 0)
        return SEQUEL_NONE;
    if (route->waits)
        return gatherings_joined(proxy, traveller, end) ? SEQUEL_ARRIVE : SEQUEL_NONE;
    return route->reaches ? SEQUEL_ARRIVE : SEQUEL_STRAND;
}

/* Whole frames, with the remainder carried over to the next stretch. */
static uint32_t round_frames(ProxyAgent *traveller, float walking, float delay)
{
    float wanted = walking + delay + traveller->owed;
    float frames = clampf(ceilf(maxf(wanted, walking - 1)), 1, FRAMES_LIMIT);
    traveller->owed = maxf(wanted - frames, -OWED_LIMIT);
    return (uint32_t)frames;
}

/* Draws the delay, and cuts the stretch short where that is long, so as to look again in time. */
static float length_in_time(Proxy *proxy, ProxyAgent *traveller, uint32_t cell, float length)
{
    if (length >= GLANCE_RADII * traveller->params.radius)
        traveller->lag =
            delays_draw(proxy, traveller, cell, length) * proxy_stride(proxy, traveller) / length;
    float radii = maxf(HORIZON_TIME / (1 + traveller->lag), GLANCE_RADII + 1);
    return minf(length, radii * traveller->params.radius);
}

static uint32_t frames_for(Proxy *proxy, ProxyAgent *traveller, float length)
{
    float walking = length / proxy_stride(proxy, traveller);
    float delay = ticket_is_held(&traveller->ticket) ? gates_delay(proxy, traveller, length)
                                                     : traveller->lag * walking;
    return round_frames(traveller, walking, delay);
}

Stretch stretch_next(Proxy *proxy, ProxyAgent *traveller)
{
    PathCorridor *route = &traveller->corridor;
    Vec2 from = traveller->position;
    float horizon = HORIZON_RADII * traveller->params.radius;
    corridor_skip_reached(route, from, THERE);
    bool last_leg = !corridor_has_more(route);
    if (last_leg && traveller->target.gathers && !traveller->has_spot && !traveller->is_first)
        gatherings_claim(proxy, traveller, horizon);

    Vec2 point = corridor_next_point(route);
    float leg = vec_distance(from, point);
    if (leg < THERE) {
        Sequel sequel = sequel_of_route(proxy, traveller, from);
        return stretch_standing(from, sequel == SEQUEL_NONE ? VISIT_FOR_GOOD : 1, sequel);
    }
    Clearance clearance = gates_approach(proxy, traveller, horizon);
    if (clearance.wait_frames)
        return stretch_standing(from, clearance.wait_frames, SEQUEL_REINSERT);

    Vec2 direction = traveller->heading = vec_scale(vec_sub(point, from), 1 / leg);
    Stretch stretch = {.cell = ledger_cell_at(vec_along(from, direction, LEDGER_SLACK)),
                       .sequel = SEQUEL_REINSERT};
    float length = minf(minf(leg, clearance.length), length_in_cell(stretch.cell, from, direction));
    if (traveller->params.scripted || clearance.joins_queue || ticket_is_held(&traveller->ticket))
        traveller->lag = 0;
    else
        length = length_in_time(proxy, traveller, stretch.cell, length);
    float arrival = traveller->has_spot
                        ? INFINITY
                        : length_to_arrival(&traveller->target, from, direction, length);
    if (arrival <= length) {
        /* To the end of that step, as in steering, or it could never catch one who walks on. */
        float stride = proxy_stride(proxy, traveller);
        length = arrival > 0 ? minf(ceilf(arrival / stride) * stride, length) : 0;
        stretch.sequel = SEQUEL_ARRIVE;
    } else if (length > leg - THERE) {
        length = leg;
        stretch.bends = true;
        Sequel sequel = last_leg ? sequel_of_route(proxy, traveller, point) : SEQUEL_NONE;
        stretch.sequel = sequel == SEQUEL_NONE ? SEQUEL_REINSERT : sequel;
    }
    stretch.to = stretch.bends ? point : vec_along(from, direction, length);
    stretch.frames = frames_for(proxy, traveller, length);
    return stretch;
}
