/* Decides when a deadlock goes to the space-time planner, and for how long its plan is kept. */
#include "steer/hybrid/phases.h"
#include "steer/right_of_way.h"

#define KNOT_RADII       6.0f /* how far a knot reaches */
#define ONCOMING         0.5f /* of its own speed: how fast it expects one that it yields to */
#define GOING_NOWHERE    1.0f /* s */
#define BACKING          0.1f /* of its speed, against its aim */
#define PLANNING_SECONDS 2.0f /* between plans */

/* Fails if there are too many for a plan to hold. The one given way to is taken to come on, though
 * it cannot yet. */
static bool gather_knot(const Situation *situation, Knot *knot)
{
    const Grid *grid = situation->scene->grid;
    float range = KNOT_RADII * situation->radius;
    knot->count = 0;
    for (GridScan scan = grid_scan(grid, situation->position, range); grid_next(grid, &scan);)
        for (uint32_t entry = scan.begin; entry < scan.end; entry++) {
            uint32_t slot = grid->index[entry];
            const Body *other = &situation->scene->crowd->body[slot];
            if (slot == situation->slot ||
                vec_distance(other->position, situation->position) > range)
                continue;
            if (knot->count == KNOT_CAPACITY)
                return false;
            Vec2 velocity = other->stance.intent;
            if (slot == situation->give_way.cause)
                velocity =
                    vec_scale(other->stance.wish, ONCOMING * situation->walker->target.speed);
            knot->movers[knot->count++] = (Mover){other->position, velocity, other->radius};
        }
    return true;
}

/* It is being driven back by one who does not go its way, or gets nowhere for all its pressing. */
static bool is_deadlocked(const Situation *situation)
{
    const SteeredAgent *walker = situation->walker;
    if (!walker->patience.ticket || walker->stance.queuing ||
        situation->give_way.cause == situation->slot)
        return false;
    if (!walker->stance.yielding)
        return walker->patience.stuck_seconds > GOING_NOWHERE;
    const Body *other = &situation->scene->crowd->body[situation->give_way.cause];
    return walker->patience.pace < -BACKING &&
           right_of_way_relation(situation_body(situation), other) == RELATION_MEETING;
}

/* A plan is dropped once no one is near in the direction that the agent would rather go. */
static bool is_still_knotted(const Situation *situation)
{
    for (int i = 0; i < situation->nearby.agents; i++)
        if (vec_dot(nearby_normal(&situation->nearby, i), situation->aim) > 0.5f)
            return true;
    return false;
}

bool hybrid_follow_plan(const Situation *situation, HybridMind *mind, Vec2 *velocity)
{
    const StepContext *scene = situation->scene;
    bool planned = mind->state == HYBRID_PLANNED && is_still_knotted(situation);
    if (scene->frame >= mind->planning_frame) {
        Knot knot;
        planned = false;
        if (is_deadlocked(situation)) {
            mind->planning_frame = scene->frame + scene_frames(scene, PLANNING_SECONDS);
            planned =
                gather_knot(situation, &knot) && space_time_plan(situation, &knot, &mind->plan);
        }
    }
    if (planned) {
        mind->state = HYBRID_PLANNED;
        mind->seen_count = 0;
    }
    return planned && space_time_follow(situation, &mind->plan, velocity);
}
