/* Tells an agent that is held up from one that is merely slow, and gives it a ticket for its place
 * in the contest for right of way. */
#include "steer/stages.h"

#define PROGRESS_TUNING(X)                                                                         \
    X(memory, "s", 0.5f) /* over which the pace is averaged */                                     \
    X(free, "of its speed", 0.5f)                                                                  \
    X(delayed, "of its speed", 0.3f)  /* counts towards a detour */                                \
    X(held_up, "of its speed", 0.15f) /* takes a ticket */                                         \
    X(stuck, "of its speed", 0.08f)                                                                \
    X(clear_seconds, "s", 1)        /* free and unopposed, before a ticket is handed back */       \
    X(queue_seconds, "s", 20)       /* on average, before an agent in a line takes a ticket */     \
    X(stuck_seconds, "s", 1.5f)     /* and as long again on average, before giving up */           \
    X(retreat_seconds, "s", 1.5f)   /* of stepping back, at most */                                \
    X(retreat_least, "share", 0.2f) /* of that time */
TUNING(tuning, PROGRESS_TUNING);

/* True once in so many seconds, at random, which keeps two agents from acting in step. */
static bool now_and_then(const AgentView *view, Random *random, float seconds)
{
    return random_unit(random) * seconds < view->context->frame_seconds;
}

/* Goes to the back of the contest, and steps back to loosen any wedge. */
static void give_up(const AgentView *view, SteeredAgent *agent, Random *random)
{
    agent->progress.ticket = view->context->frame;
    agent->progress.stuck_seconds = 0;
    agent->progress.retreat_seconds =
        tuning.retreat_seconds * random_between(random, tuning.retreat_least, 1);
    agent->passage = PASSAGE_NONE;
}

static void hold_ticket(const AgentView *view, SteeredAgent *agent, Random *random, bool opposed)
{
    const PublicState *public_state = view->public_state;
    Progress *progress = &agent->progress;
    float seconds = view->context->frame_seconds;
    bool in_line = public_state->following && !opposed;

    bool clear = in_line || (progress->pace > tuning.free && !opposed);
    progress->clear_seconds = clear ? progress->clear_seconds + seconds : 0;
    if (progress->clear_seconds > tuning.clear_seconds)
        *progress = (Progress){.pace = progress->pace, .delay_seconds = progress->delay_seconds};

    bool backing_out = public_state->yielding && progress->pace <= -tuning.stuck;
    bool stuck = progress->pace < tuning.stuck && !backing_out && !in_line;
    progress->stuck_seconds = stuck ? progress->stuck_seconds + seconds : 0;
    if (progress->stuck_seconds > tuning.stuck_seconds &&
        now_and_then(view, random, tuning.stuck_seconds))
        give_up(view, agent, random);
}

void progress_update(const AgentView *view, Crowd *crowd, bool opposed)
{
    SteeredAgent *agent = &crowd->agent[view->slot];
    Progress *progress = &agent->progress;
    bool delayed = progress->pace < tuning.delayed || agent->passage == PASSAGE_WAITING;
    float seconds = view->context->frame_seconds;
    progress->delay_seconds = delayed
                                  ? progress->delay_seconds + seconds
                                  : progress->delay_seconds * maxf(1 - seconds / tuning.memory, 0);
    if (view->speed == 0 || agent->passage == PASSAGE_WAITING) {
        *progress = (Progress){.pace = 1, .delay_seconds = progress->delay_seconds};
        return;
    }

    /* The new route is planned once the agent is clear of whatever it was stuck in. */
    if (progress->retreat_seconds > 0) {
        progress->retreat_seconds -= seconds;
        if (progress->retreat_seconds <= 0)
            corridor_forget(&crowd->path[view->slot].corridor);
    }

    float pace = vec_dot(view->velocity, view->aim) / view->speed;
    if (!progress->ticket)
        pace = maxf(pace, 0); /* a swerve is not a hold-up */
    progress->pace += (pace - progress->pace) * minf(seconds / tuning.memory, 1);

    /* An agent in a line leaves the pressing to the line's head, unless the line is a circle. */
    if (!progress->ticket && progress->pace < tuning.held_up &&
        (!view->public_state->following ||
         now_and_then(view, &crowd->cold[view->slot].random, tuning.queue_seconds)))
        progress->ticket = view->context->frame;
    if (progress->ticket)
        hold_ticket(view, agent, &crowd->cold[view->slot].random, opposed);
}
