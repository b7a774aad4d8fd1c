/* Finds what each step would touch first. A lane holds a step. */
#include "base/lanes.h"
#include "steer/learned/observation.h"

typedef struct StepLanes {
    LaneVec from, velocity;
    Lanes seconds, what;
} StepLanes;

static inline void record(StepLanes *steps, LaneMask touches, Lanes seconds, Lanes until, int what)
{
    seconds = lanes_max(seconds, lanes_of(0));
    LaneMask first = touches & (seconds < lanes_min(steps->seconds, until));
    steps->seconds = lanes_select(first, seconds, steps->seconds);
    steps->what = lanes_select(first, lanes_of((float)what), steps->what);
}

static inline void meet_disc(StepLanes *steps, Vec2 centre, Vec2 velocity, Lanes room, Lanes until,
                             int what)
{
    LaneVec offset = lanevec_sub(lanevec_of(centre), steps->from);
    LaneVec closing = lanevec_sub(steps->velocity, lanevec_of(velocity));
    Lanes nearing = lanevec_dot(offset, closing);
    Lanes outside = lanevec_dot(offset, offset) - room * room;
    Lanes discriminant = nearing * nearing - lanevec_dot(closing, closing) * outside;
    LaneMask touches = (nearing > 0) & (discriminant > 0);
    if (lanes_bits(touches))
        record(steps, touches, outside / (nearing + lanes_sqrt(lanes_abs(discriminant))), until,
               what);
}

static inline void meet_wall(StepLanes *steps, const ObservedWall *wall, Lanes room, Lanes until)
{
    Vec2 end = vec_along(wall->start, wall->along, wall->length);
    meet_disc(steps, wall->start, vec(0, 0), room, until, HIT_WALL);
    meet_disc(steps, end, vec(0, 0), room, until, HIT_WALL);

    LaneVec along = lanevec_of(wall->along);
    LaneVec start = lanevec_sub(lanevec_of(wall->start), steps->from);
    Lanes distance = lanevec_cross(along, start), nearing = lanevec_cross(along, steps->velocity);
    Lanes seconds = lanes_max(distance - room, lanes_of(0)) / lanes_max(nearing, lanes_of(1e-6f));
    Lanes reached = lanevec_dot(along, steps->velocity) * seconds - lanevec_dot(along, start);
    record(steps, (distance > 0) & (nearing > 0) & (reached > 0) & (reached < wall->length),
           seconds, until, HIT_WALL);
}

/* Past the target the route turns, so the walls there are not in the way. And a route runs as near
 * to walls as a body can, so a wall stops a step along the route only if the agent has strayed. */
static void meet_walls(StepLanes *steps, const Observation *observation, float start,
                       LaneMask on_route)
{
    Lanes until = lanes_select(on_route, lanes_of(observation->target),
                               lanes_of(maxf(observation->target, learned_tuning.wall_range_min))) -
                  start;
    for (int i = 0; i < observation->wall_count; i++) {
        const ObservedWall *wall = &observation->walls[i];
        float room = minf(observation->radius, 0.98f * wall->distance);
        meet_wall(steps, wall,
                  lanes_select(on_route, lanes_of(learned_tuning.on_route * room), lanes_of(room)),
                  until);
    }
}

void KERNEL(observation_sweep)(const Observation *observation, const StepSweep *sweep,
                               StepHits *hits)
{
    for (int step = 0; step < STEP_COUNT; step += LANE_COUNT) {
        Lanes ahead = lanes_load(step_ahead + step), left = lanes_load(step_left + step);
        StepLanes steps = {
            .from = lanevec_of(sweep->from),
            .velocity = {ahead * sweep->aim.x - left * sweep->aim.y,
                         ahead * sweep->aim.y + left * sweep->aim.x},
            .seconds = lanes_of(sweep->seconds),
            .what = lanes_of(HIT_NOTHING),
        };
        for (int i = 0; i < observation->agent_count; i++) {
            const ObservedAgent *other = &observation->agents[i];
            meet_disc(&steps, vec_along(other->position, other->velocity, sweep->start),
                      other->velocity, lanes_of(other->radii + sweep->berth * other->berth),
                      lanes_of(other->until - sweep->start), i);
        }
        meet_walls(&steps, observation, sweep->start, left == 0);
        lanes_store(hits->seconds + step, steps.seconds);
        lanes_store(hits->what + step, steps.what);
    }
}
