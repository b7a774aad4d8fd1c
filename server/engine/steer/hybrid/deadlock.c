/* Decides when a deadlock goes to the space-time planner, and for how long its plan is kept. */
#include "steer/hybrid/hybrid.h"
#include "steer/right_of_way.h"

#define DEADLOCK_TUNING(X)                                                                         \
    X(stuck, "s", 1)                 /* of pressing without progress */                            \
    X(backing, "of its speed", 0.1f) /* against the aim, to count as driven back */                \
    X(period, "s", 2)                /* between searches */                                        \
    X(ahead, "cosine", 0.5f)         /* from the aim, within which an agent blocks the way */
TUNING(tuning, DEADLOCK_TUNING);

/* The agent is driven back by one who does not go its way, or gets nowhere by pressing. */
static bool is_deadlocked(const AgentView *view)
{
    const SteeredAgent *agent = view->agent;
    if (!agent->progress.ticket || view->public_state->queuing ||
        view->give_way.cause == view->slot)
        return false;
    if (!view->public_state->yielding)
        return agent->progress.stuck_seconds > tuning.stuck;
    const AgentSnapshot *other = &view->context->snapshots[view->give_way.cause];
    return agent->progress.pace < -tuning.backing &&
           right_of_way_relation(view->snapshot, other) == RELATION_MEETING;
}

/* A plan is dropped once no one is near in the direction that the agent would rather go. */
static bool is_still_blocked(const AgentView *view)
{
    for (int i = 0; i < view->nearby.agents; i++)
        if (vec_dot(nearby_normal(&view->nearby, i), view->aim) > tuning.ahead)
            return true;
    return false;
}

bool hybrid_follow_plan(const AgentView *view, HybridState *state)
{
    const FrameContext *context = view->context;
    bool planned = state->mode == HYBRID_PLANNED && is_still_blocked(view);
    if (context->frame >= state->planning_frame) {
        planned = false;
        if (is_deadlocked(view)) {
            state->planning_frame = context->frame + context_frames(context, tuning.period);
            planned = space_time_plan(view, &state->plan);
        }
    }
    if (planned) {
        state->mode = HYBRID_PLANNED;
        state->seen_count = 0;
    }
    return planned && space_time_follow(view, &state->plan, &state->course.velocity);
}
