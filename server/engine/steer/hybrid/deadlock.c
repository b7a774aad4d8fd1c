/* Decides when a deadlock goes to the space-time planner, and for how long its plan is kept. */
#include "steer/hybrid/hybrid.h"
#include "steer/right_of_way.h"

#define DEADLOCK_RADII   6.0f /* how far a knot reaches */
#define ONCOMING         0.5f /* of its own speed: how fast it expects one that it yields to */
#define GOING_NOWHERE    1.0f /* s */
#define BACKING          0.1f /* of its speed, against its aim */
#define PLANNING_SECONDS 2.0f /* between plans */

/* Fails if there are too many for a plan to hold. The one given way to is taken to come on, though
 * it cannot yet. */
static bool gather_deadlock(const AgentView *view, Deadlock *deadlock)
{
    const Grid *grid = view->context->grid;
    float range = DEADLOCK_RADII * view->radius;
    deadlock->count = 0;
    for (GridScan scan = grid_scan(grid, view->position, range); grid_next(grid, &scan);)
        for (uint32_t entry = scan.begin; entry < scan.end; entry++) {
            uint32_t slot = grid->index[entry];
            const AgentSnapshot *other = &view->context->snapshots[slot];
            if (slot == view->slot || vec_distance(other->position, view->position) > range)
                continue;
            if (deadlock->count == DEADLOCK_CAPACITY)
                return false;
            Vec2 velocity = other->public_state.declared;
            if (slot == view->give_way.cause)
                velocity =
                    vec_scale(other->public_state.push, ONCOMING * view->agent->target.speed);
            deadlock->movers[deadlock->count++] = (Mover){other->position, velocity, other->radius};
        }
    return true;
}

/* It is being driven back by one who does not go its way, or gets nowhere for all its pressing. */
static bool is_deadlocked(const AgentView *view)
{
    const SteeredAgent *agent = view->agent;
    if (!agent->progress.ticket || view->public_state->queuing ||
        view->give_way.cause == view->slot)
        return false;
    if (!view->public_state->yielding)
        return agent->progress.stuck_seconds > GOING_NOWHERE;
    const AgentSnapshot *other = &view->context->snapshots[view->give_way.cause];
    return agent->progress.pace < -BACKING &&
           right_of_way_relation(view->snapshot, other) == RELATION_MEETING;
}

/* A plan is dropped once no one is near in the direction that the agent would rather go. */
static bool is_still_blocked(const AgentView *view)
{
    for (int i = 0; i < view->nearby.agents; i++)
        if (vec_dot(nearby_normal(&view->nearby, i), view->aim) > 0.5f)
            return true;
    return false;
}

bool hybrid_follow_plan(const AgentView *view, HybridState *state, Vec2 *velocity)
{
    const FrameContext *context = view->context;
    bool planned = state->mode == HYBRID_PLANNED && is_still_blocked(view);
    if (context->frame >= state->planning_frame) {
        Deadlock deadlock;
        planned = false;
        if (is_deadlocked(view)) {
            state->planning_frame = context->frame + context_frames(context, PLANNING_SECONDS);
            planned =
                gather_deadlock(view, &deadlock) && space_time_plan(view, &deadlock, &state->plan);
        }
    }
    if (planned) {
        state->mode = HYBRID_PLANNED;
        state->seen_count = 0;
    }
    return planned && space_time_follow(view, &state->plan, velocity);
}
