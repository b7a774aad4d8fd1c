#include "steer/patience.h"

#include "steer/wayfinding.h"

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
static bool now_and_then(const Situation *situation, float seconds)
{
    return random_unit(&situation->walker->random) * seconds < situation->scene->frame_seconds;
}

/* Goes to the back of the contest, and steps back to loosen any wedge. */
static void give_up(const Situation *situation)
{
    SteeredAgent *walker = situation->walker;
    walker->patience.ticket = situation->scene->frame;
    walker->patience.stuck_seconds = 0;
    walker->patience.retreat_seconds = RETREAT_SECONDS * random_between(&walker->random, 0.2f, 1);
    walker->turn.state = TURN_NONE;
}

static void hold_ticket(const Situation *situation, bool opposed)
{
    const PublicState *stance = &situation->walker->stance;
    Patience *patience = &situation->walker->patience;
    float seconds = situation->scene->frame_seconds;
    bool in_line = stance->following && !opposed;

    bool clear = in_line || (patience->pace > PACE_FREE && !opposed);
    patience->clear_seconds = clear ? patience->clear_seconds + seconds : 0;
    if (patience->clear_seconds > CLEAR_SECONDS)
        *patience = (Patience){.pace = patience->pace, .delay_seconds = patience->delay_seconds};

    bool backing_out = stance->yielding && patience->pace <= -PACE_STUCK;
    bool stuck = patience->pace < PACE_STUCK && !backing_out && !in_line;
    patience->stuck_seconds = stuck ? patience->stuck_seconds + seconds : 0;
    if (patience->stuck_seconds > STUCK_SECONDS && now_and_then(situation, STUCK_SECONDS))
        give_up(situation);
}

void patience_update(const Situation *situation, bool opposed)
{
    SteeredAgent *walker = situation->walker;
    Patience *patience = &walker->patience;
    bool delayed = patience->pace < PACE_DELAYED || walker->turn.state == TURN_WAITING;
    float seconds = situation->scene->frame_seconds;
    patience->delay_seconds = delayed
                                  ? patience->delay_seconds + seconds
                                  : patience->delay_seconds * maxf(1 - seconds / PACE_MEMORY, 0);
    if (situation->speed == 0 || walker->turn.state == TURN_WAITING) {
        *patience = (Patience){.pace = 1, .delay_seconds = patience->delay_seconds};
        return;
    }

    /* The new route is planned from clear of whatever it was stuck in. */
    if (patience->retreat_seconds > 0) {
        patience->retreat_seconds -= situation->scene->frame_seconds;
        if (patience->retreat_seconds <= 0)
            corridor_forget(&walker->way.corridor);
    }

    float progress = vec_dot(situation->velocity, situation->aim) / situation->speed;
    if (!patience->ticket)
        progress = maxf(progress, 0); /* a swerve is not a hold-up */
    patience->pace +=
        (progress - patience->pace) * minf(situation->scene->frame_seconds / PACE_MEMORY, 1);

    /* One who stands in line leaves the pressing to the head of it, unless the line is a circle. */
    if (!patience->ticket && patience->pace < PACE_HELD_UP &&
        (!walker->stance.following || now_and_then(situation, QUEUE_SECONDS)))
        patience->ticket = situation->scene->frame;
    if (patience->ticket)
        hold_ticket(situation, opposed);
}
