/* Finds what each step would touch first. A lane holds a step. */
#include "base/lanes.h"
#include "steer/learned/outlook.h"

/* A route runs as near to walls as a body can, so steps along it are given this share of the
 * radius: a wall stops them only when the agent has strayed behind it. */
#define ON_ROUTE 0.9f

#define WALL_SECONDS_MIN 0.75f

typedef struct Fan {
    LaneVec from, velocity;
    Lanes seconds, met;
} Fan;

static inline void record(Fan *fan, LaneMask touches, Lanes seconds, Lanes until, int met)
{
    seconds = lanes_max(seconds, lanes_of(0));
    LaneMask first = touches & (seconds < lanes_min(fan->seconds, until));
    fan->seconds = lanes_select(first, seconds, fan->seconds);
    fan->met = lanes_select(first, lanes_of((float)met), fan->met);
}

static inline void meet_disc(Fan *fan, Vec2 centre, Vec2 velocity, Lanes room, Lanes until, int met)
{
    LaneVec offset = lanevec_sub(lanevec_of(centre), fan->from);
    LaneVec closing = lanevec_sub(fan->velocity, lanevec_of(velocity));
    Lanes nearing = lanevec_dot(offset, closing);
    Lanes outside = lanevec_dot(offset, offset) - room * room;
    Lanes discriminant = nearing * nearing - lanevec_dot(closing, closing) * outside;
    LaneMask touches = (nearing > 0) & (discriminant > 0);
    if (lanes_bits(touches))
        record(fan, touches, outside / (nearing + lanes_sqrt(lanes_abs(discriminant))), until, met);
}

static inline void meet_barrier(Fan *fan, const Barrier *barrier, Lanes room, Lanes until)
{
    Vec2 end = vec_along(barrier->start, barrier->along, barrier->length);
    meet_disc(fan, barrier->start, vec(0, 0), room, until, MET_WALL);
    meet_disc(fan, end, vec(0, 0), room, until, MET_WALL);

    LaneVec along = lanevec_of(barrier->along);
    LaneVec start = lanevec_sub(lanevec_of(barrier->start), fan->from);
    Lanes distance = lanevec_cross(along, start), nearing = lanevec_cross(along, fan->velocity);
    Lanes seconds = lanes_max(distance - room, lanes_of(0)) / lanes_max(nearing, lanes_of(1e-6f));
    Lanes reached = lanevec_dot(along, fan->velocity) * seconds - lanevec_dot(along, start);
    record(fan, (distance > 0) & (nearing > 0) & (reached > 0) & (reached < barrier->length),
           seconds, until, MET_WALL);
}

/* Past the target the route turns, so the walls there are not in the way. */
static void meet_walls(Fan *fan, const Outlook *outlook, float start, LaneMask on_route)
{
    Lanes until = lanes_select(on_route, lanes_of(outlook->target),
                               lanes_of(maxf(outlook->target, WALL_SECONDS_MIN))) -
                  start;
    for (int i = 0; i < outlook->barrier_count; i++) {
        const Barrier *barrier = &outlook->barriers[i];
        float room = minf(outlook->radius, 0.98f * barrier->distance);
        meet_barrier(fan, barrier,
                     lanes_select(on_route, lanes_of(ON_ROUTE * room), lanes_of(room)), until);
    }
}

void KERNEL(outlook_sweep)(const Outlook *outlook, const Sweep *sweep, Meetings *meetings)
{
    for (int step = 0; step < STEP_COUNT; step += LANE_COUNT) {
        Lanes ahead = lanes_load(step_ahead + step), left = lanes_load(step_left + step);
        Fan fan = {
            .from = lanevec_of(sweep->from),
            .velocity = {ahead * sweep->aim.x - left * sweep->aim.y,
                         ahead * sweep->aim.y + left * sweep->aim.x},
            .seconds = lanes_of(sweep->seconds),
            .met = lanes_of(MET_NOTHING),
        };
        for (int i = 0; i < outlook->passer_count; i++) {
            const Passer *passer = &outlook->passers[i];
            meet_disc(&fan, vec_along(passer->position, passer->velocity, sweep->start),
                      passer->velocity, lanes_of(passer->radii + sweep->berth * passer->berth),
                      lanes_of(passer->until - sweep->start), i);
        }
        meet_walls(&fan, outlook, sweep->start, left == 0);
        lanes_store(meetings->seconds + step, fan.seconds);
        lanes_store(meetings->met + step, fan.met);
    }
}
