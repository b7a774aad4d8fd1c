#include "storage/trajectories/leg_builder.h"

enum {
    PREFETCH_AHEAD = 24
};

typedef enum LastKnownState {
    ABSENT,
    STEERED,
    IN_PROXY,
} LastKnownState;

/* Where an agent was last known to be. */
typedef struct LastKnown {
    uint64_t next_frame; /* the first frame with neither a position nor a leg */
    Vec2 position;
    LastKnownState state;
} LastKnown;

static const bool HAS_POSITION[RUN_EVENT_KIND_COUNT] = {
    [RUN_EVENT_SPAWNED] = true,  [RUN_EVENT_GOAL_REACHED] = true, [RUN_EVENT_UNREACHABLE] = true,
    [RUN_EVENT_ARRIVED] = true,  [RUN_EVENT_LEFT] = true,         [RUN_EVENT_DEMOTED] = true,
    [RUN_EVENT_WAYPOINT] = true,
};

static LastKnown *last_known_of(LegBuilder *builder, uint32_t agent)
{
    while (builder->last_known.count <= agent)
        ARRAY_PUSH(&builder->last_known, (LastKnown){0});
    return &builder->last_known.items[agent];
}

/* Adds a leg from the last known position to `position` in `frame`. Without `inclusive` the leg
 * leaves out that frame, in which the agent is steered or gone. */
static void add_leg(LegBuilder *builder, uint32_t agent, uint64_t frame, Vec2 position,
                    bool inclusive)
{
    const LastKnown *last = &builder->last_known.items[agent];
    if (frame + inclusive <= last->next_frame)
        return;
    uint32_t steps = (uint32_t)(frame + 1 - last->next_frame);
    ARRAY_PUSH(&builder->legs, (Leg){last->next_frame, agent, steps, steps - !inclusive,
                                     to_point(last->position), to_point(position)});
}

static void apply_event(LegBuilder *builder, const RunEvent *event)
{
    LastKnown *last = last_known_of(builder, event->agent);
    if (event->kind == RUN_EVENT_LEFT) {
        if (last->state == IN_PROXY)
            add_leg(builder, event->agent, event->frame, event->position, false);
        last->state = ABSENT;
    } else if (last->next_frame <= event->frame) {
        if (last->state == ABSENT)
            *last = (LastKnown){event->frame, event->position, IN_PROXY};
        add_leg(builder, event->agent, event->frame, event->position, true);
        *last = (LastKnown){event->frame + 1, event->position, IN_PROXY};
    }
}

static void apply_events(LegBuilder *builder)
{
    const RunEvent *events = builder->waiting.items;
    while (builder->applied < builder->waiting.count &&
           events[builder->applied].frame < builder->frames_seen)
        apply_event(builder, &events[builder->applied++]);
}

void leg_builder_add_events(LegBuilder *builder, const RunEvent *events, size_t count)
{
    RunEvent *waiting = ARRAY_RESERVE(&builder->waiting, builder->waiting.count + count);
    builder->waiting.count -= builder->applied;
    memmove(waiting, waiting + builder->applied, builder->waiting.count * sizeof *waiting);
    builder->applied = 0;
    for (size_t i = 0; i < count; i++)
        if (HAS_POSITION[events[i].kind] && events[i].agent < ARCHIVE_AGENT_LIMIT &&
            events[i].frame >= builder->first_frame)
            waiting[builder->waiting.count++] = events[i];
    apply_events(builder);
}

void leg_builder_add_frame(LegBuilder *builder, const RunFrame *frame)
{
    builder->frames_seen = frame->number;
    apply_events(builder);
    for (size_t i = 0; i < frame->count; i++) {
        if (i + PREFETCH_AHEAD < frame->count &&
            frame->id[i + PREFETCH_AHEAD] < builder->last_known.count)
            __builtin_prefetch(&builder->last_known.items[frame->id[i + PREFETCH_AHEAD]].state, 1);
        LastKnown *last = last_known_of(builder, frame->id[i]);
        if (last->state == IN_PROXY)
            add_leg(builder, frame->id[i], frame->number, frame->position[i], false);
        *last = (LastKnown){frame->number + 1, frame->position[i], STEERED};
    }
    builder->frames_seen = frame->number + 1;
    apply_events(builder);
}

void leg_builder_free(LegBuilder *builder)
{
    ARRAY_FREE(&builder->last_known);
    ARRAY_FREE(&builder->waiting);
    ARRAY_FREE(&builder->legs);
}
