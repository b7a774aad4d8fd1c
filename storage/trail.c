/* Works out a run's legs from its frames and events. */
#include "storage/trail.h"

#include <string.h>

enum {
    PREFETCH_AHEAD = 24
};

typedef enum Whereabouts {
    ABSENT,
    STEERED,
    IN_PROXY,
} Whereabouts;

/* Where an agent was last known to be. */
typedef struct Mark {
    uint64_t next_frame; /* the first that has neither a position nor a leg */
    Vec2 position;
    Whereabouts whereabouts;
} Mark;

static const bool TELLS_A_PLACE[RUN_EVENT_KIND_COUNT] = {
    [RUN_EVENT_SPAWNED] = true,  [RUN_EVENT_GOAL_REACHED] = true, [RUN_EVENT_UNREACHABLE] = true,
    [RUN_EVENT_ARRIVED] = true,  [RUN_EVENT_LEFT] = true,         [RUN_EVENT_DEMOTED] = true,
    [RUN_EVENT_WAYPOINT] = true,
};

static Mark *mark_of(Trail *trail, uint32_t agent)
{
    while (trail->marks.count <= agent)
        ARRAY_PUSH(&trail->marks, (Mark){0});
    return &trail->marks.items[agent];
}

/* From the mark to a place in a frame, which the leg stands for too if it `owns` it. */
static void add_leg(Trail *trail, uint32_t agent, uint64_t frame, Vec2 position, bool owns)
{
    const Mark *mark = &trail->marks.items[agent];
    if (frame + owns <= mark->next_frame)
        return;
    uint32_t steps = (uint32_t)(frame + 1 - mark->next_frame);
    ARRAY_PUSH(&trail->legs, (Leg){mark->next_frame, agent, steps, steps - !owns,
                                   to_point(mark->position), to_point(position)});
}

static void settle_event(Trail *trail, const RunEvent *event)
{
    Mark *mark = mark_of(trail, event->agent);
    if (event->kind == RUN_EVENT_LEFT) {
        if (mark->whereabouts == IN_PROXY)
            add_leg(trail, event->agent, event->frame, event->position, false);
        mark->whereabouts = ABSENT;
    } else if (mark->next_frame <= event->frame) {
        if (mark->whereabouts == ABSENT)
            *mark = (Mark){event->frame, event->position, IN_PROXY};
        add_leg(trail, event->agent, event->frame, event->position, true);
        *mark = (Mark){event->frame + 1, event->position, IN_PROXY};
    }
}

static void settle_events(Trail *trail)
{
    const RunEvent *events = trail->waiting.items;
    while (trail->settled < trail->waiting.count &&
           events[trail->settled].frame < trail->frames_seen)
        settle_event(trail, &events[trail->settled++]);
}

void trail_add_events(Trail *trail, const RunEvent *events, size_t count)
{
    RunEvent *waiting = ARRAY_RESERVE(&trail->waiting, trail->waiting.count + count);
    trail->waiting.count -= trail->settled;
    memmove(waiting, waiting + trail->settled, trail->waiting.count * sizeof *waiting);
    trail->settled = 0;
    for (size_t i = 0; i < count; i++)
        if (TELLS_A_PLACE[events[i].kind] && events[i].agent < ARCHIVE_AGENT_LIMIT &&
            events[i].frame >= trail->first_frame)
            waiting[trail->waiting.count++] = events[i];
    settle_events(trail);
}

void trail_add_frame(Trail *trail, const RunFrame *frame)
{
    trail->frames_seen = frame->number;
    settle_events(trail);
    for (size_t i = 0; i < frame->count; i++) {
        if (i + PREFETCH_AHEAD < frame->count && frame->id[i + PREFETCH_AHEAD] < trail->marks.count)
            __builtin_prefetch(&trail->marks.items[frame->id[i + PREFETCH_AHEAD]].whereabouts, 1);
        Mark *mark = mark_of(trail, frame->id[i]);
        if (mark->whereabouts == IN_PROXY)
            add_leg(trail, frame->id[i], frame->number, frame->position[i], false);
        *mark = (Mark){frame->number + 1, frame->position[i], STEERED};
    }
    trail->frames_seen = frame->number + 1;
    settle_events(trail);
}

void trail_free(Trail *trail)
{
    ARRAY_FREE(&trail->marks);
    ARRAY_FREE(&trail->waiting);
    ARRAY_FREE(&trail->legs);
}
