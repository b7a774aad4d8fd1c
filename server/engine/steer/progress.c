/* Tells an agent that is held up from one that is merely slow, and gives it a ticket for its place
 * in the contest for right of way. */
#include "steer/stages.h"

#define PACE_MEMORY 0.5f /* s */

/* Shares of the desired speed. */
#define PACE_FREE    0.5f
#define PACE_DELAYED 0.3f
#define PACE_HELD_UP 0.15f
#define PACE_STUCK   0.08f

#define CLEAR_SECONDS   1.0f  /* moving and unopposed, before a ticket is handed back */
#define QUEUE_SECONDS   20.0f /* on average, before one who stands in line takes one */
#define STUCK_SECONDS   1.5f  /* at least, and as long again on average, before it gives up */
#define RETREAT_SECONDS 1.5f  /* at most */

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
    agent->progress.retreat_seconds = RETREAT_SECONDS * random_between(random, 0.2f, 1);
    agent->passage = PASSAGE_NONE;
}

static void hold_ticket(const AgentView *view, SteeredAgent *agent, Random *random, bool opposed)
{
    const PublicState *public_state = view->public_state;
    Progress *progress = &agent->progress;
    float seconds = view->context->frame_seconds;
    bool in_line = public_state->following && !opposed;

    bool clear = in_line || (progress->pace > PACE_FREE && !opposed);
    progress->clear_seconds = clear ? progress->clear_seconds + seconds : 0;
    if (progress->clear_seconds > CLEAR_SECONDS)
        *progress = (Progress){.pace = progress->pace, .delay_seconds = progress->delay_seconds};

    bool backing_out = public_state->yielding && progress->pace <= -PACE_STUCK;
    bool stuck = progress->pace < PACE_STUCK && !backing_out && !in_line;
    progress->stuck_seconds = stuck ? progress->stuck_seconds + seconds : 0;
    if (progress->stuck_seconds > STUCK_SECONDS && now_and_then(view, random, STUCK_SECONDS))
        give_up(view, agent, random);
}

void progress_update(const AgentView *view, Crowd *crowd, bool opposed)
{
    SteeredAgent *agent = &crowd->agent[view->slot];
    Random *random = &crowd->cold[view->slot].random;
    Progress *progress = &agent->progress;
    bool delayed = progress->pace < PACE_DELAYED || agent->passage == PASSAGE_WAITING;
    float seconds = view->context->frame_seconds;
    progress->delay_seconds = delayed
                                  ? progress->delay_seconds + seconds
                                  : progress->delay_seconds * maxf(1 - seconds / PACE_MEMORY, 0);
    if (view->speed == 0 || agent->passage == PASSAGE_WAITING) {
        *progress = (Progress){.pace = 1, .delay_seconds = progress->delay_seconds};
        return;
    }

    /* The new route is planned from clear of whatever it was stuck in. */
    if (progress->retreat_seconds > 0) {
        progress->retreat_seconds -= seconds;
        if (progress->retreat_seconds <= 0)
            corridor_forget(&crowd->path[view->slot].corridor);
    }

    float pace = vec_dot(view->velocity, view->aim) / view->speed;
    if (!progress->ticket)
        pace = maxf(pace, 0); /* a swerve is not a hold-up */
    progress->pace += (pace - progress->pace) * minf(seconds / PACE_MEMORY, 1);

    /* One who stands in line leaves the pressing to the head of it, unless the line is a circle. */
    if (!progress->ticket && progress->pace < PACE_HELD_UP &&
        (!view->public_state->following || now_and_then(view, random, QUEUE_SECONDS)))
        progress->ticket = view->context->frame;
    if (progress->ticket)
        hold_ticket(view, agent, random, opposed);
}
