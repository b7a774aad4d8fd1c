#include "world/detail.h"

#include "world/agents.h"
#include "world/goals.h"

/* Keeps steering's random draws apart from those for goals. */
#define STEERING_STREAMS (UINT64_C(1) << 32)

#define HYSTERESIS 0.5f /* m beyond a zone, in which a steered agent stays steered */

/* An agent stays steered for this long after it was last near a zone. The time is the same for all:
 * if half of a crowd were steered and half not, each half would walk through the other. */
#define LINGER_SECONDS 1.0f

/* An agent that is promoted within FLICKER_SECONDS of being near a zone stays steered for
 * SETTLE_SECONDS, since each handover in a dense crowd sets it back a little. */
#define FLICKER_SECONDS 3.0f
#define SETTLE_SECONDS  10.0f

enum {
    FRAMES_BETWEEN_CHECKS = 4
};

static void join_crowd(World *world, AgentId id, const Handover *handover)
{
    Agent *agent = &world->agents.items[id];
    uint64_t stream = STEERING_STREAMS + id + ((uint64_t)world->frame << 34);
    steering_insert(&world->crowd, id, handover, random_stream(world->seed, stream));
    bool flickers = agent->steered_until &&
                    (float)(world->frame - agent->steered_until) * world->frame_seconds <
                        FLICKER_SECONDS - LINGER_SECONDS;
    agent->steered_until = world_frame_after(world, flickers ? SETTLE_SECONDS : LINGER_SECONDS);
    if (world->occupancy.current)
        occupancy_add(&world->occupancy, handover->position, agent->params.radius);
}

void detail_enter(World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    Handover handover = {
        .position = agent->position, .heading = agent->heading, .params = agent->params};
    if (world->proxy && !views_near(&world->views, agent->position, 0)) {
        proxy_insert(world->proxy, id, &handover);
        return;
    }
    handover.velocity = vec_scale(agent->heading, agent->start_speed);
    join_crowd(world, id, &handover);
}

static void promote_at(World *world, AgentId id, Vec2 position)
{
    const Agent *agent = &world->agents.items[id];
    Handover handover = proxy_remove(world->proxy, id);
    handover.position = position;
    if (agent->spawn_frame == world->frame)
        handover.velocity = vec_scale(agent->heading, agent->start_speed);
    handover.target.drive = vec(0, 0); /* the proxy walks the route until the goal's next review */
    join_crowd(world, id, &handover);
    agents_emit(world, EVENT_PROMOTED, id, 0);
}

static bool promote_in_place(World *world, const AgentSample *sample)
{
    if (!occupancy_is_free(&world->occupancy, sample->position, sample->radius))
        return false;
    promote_at(world, sample->id, sample->position);
    return true;
}

/* With no free spot at all the agent overlaps others, and the guard lets them only separate. */
static void promote_nearby(World *world, const AgentSample *sample)
{
    SpotSearch search = {
        .occupancy = &world->occupancy,
        .ground = world->ground,
        .views = &world->views,
        .from = sample->position,
        .heading = proxy_heading(world->proxy, sample->id),
        .radius = sample->radius,
    };
    Vec2 spot = sample->position;
    placement_find(&search, &spot);
    promote_at(world, sample->id, spot);
    agents_note_holder(world, sample->id);
}

/* As many agents as possible keep their places. Stopped agents have first claim, since a player
 * may have seen them there. */
static void promote_sighted(World *world)
{
    AgentSamples *sighted = &world->sighted;
    if (sighted->count == 0)
        return;
    occupancy_refresh(&world->occupancy, &world->crowd, sighted->count, sighted->items[0].radius);
    const AgentSample *end = sighted->items + sighted->count;
    for (const AgentSample *sample = sighted->items; sample < end; sample++)
        if (world->agents.items[sample->id].status == AGENT_STOPPED)
            promote_in_place(world, sample);
    for (const AgentSample *sample = sighted->items; sample < end; sample++)
        if (proxy_contains(world->proxy, sample->id))
            promote_in_place(world, sample);
    for (const AgentSample *sample = sighted->items; sample < end; sample++)
        if (proxy_contains(world->proxy, sample->id) && !promote_in_place(world, sample))
            promote_nearby(world, sample);
    sighted->count = 0;
}

void detail_set_view(World *world, ViewId id, Box box)
{
    float margin = world->proxy ? proxy_margin(world->proxy) : 0;
    const View *before = views_find(&world->views, id);
    View view = views_with_zone(&world->views, id, box, margin);
    bool same_zone = before && box_contains(before->zone, view.zone.min) &&
                     box_contains(before->zone, view.zone.max);

    /* The view is stored last, so that displaced agents may still be put where it shows new ground.
     */
    if (world->proxy && !same_zone) {
        proxy_add_zone(world->proxy, view.zone, &world->sighted);
        promote_sighted(world);
    }
    views_put(&world->views, &view);
}

static void handle_proxy_event(World *world, const ProxyEvent *event)
{
    if (!proxy_contains(world->proxy, event->id))
        return; /* the agent has arrived and left */
    if (event->kind == PROXY_WAYPOINT)
        ARRAY_PUSH(&world->events, (Event){EVENT_WAYPOINT, event->id, event->position, 0});
    else if (event->kind == PROXY_ENTERED)
        ARRAY_PUSH(&world->sighted,
                   (AgentSample){.id = event->id,
                                 .position = event->position,
                                 .radius = world->agents.items[event->id].params.radius});
    else
        goals_target_done(world, event->id, event->kind == PROXY_ARRIVED);
}

void detail_advance_proxy(World *world)
{
    world->occupancy.current = false;
    if (!world->proxy)
        return;
    world->had_proxy_time |= proxy_counts(world->proxy).agents > 0;
    const ProxyEvents *events = proxy_advance(world->proxy);
    for (size_t i = 0; i < events->count; i++)
        handle_proxy_event(world, &events->items[i]);
    promote_sighted(world);
    world->checksum += proxy_counts(world->proxy).checksum;
}

static void demote(World *world, uint32_t slot)
{
    AgentId id = world->crowd.id[slot];
    agents_emit(world, EVENT_DEMOTED, id, 0);
    Handover handover = steering_remove(&world->crowd, slot);
    proxy_insert(world->proxy, id, &handover);
    world->occupancy.current = false;
}

static bool is_out_of_sight(World *world, uint32_t slot)
{
    const Crowd *crowd = &world->crowd;
    Agent *agent = &world->agents.items[crowd->id[slot]];
    if (views_near(&world->views, crowd->position[slot], HYSTERESIS)) {
        uint32_t until = world_frame_after(world, LINGER_SECONDS);
        agent->steered_until = until > agent->steered_until ? until : agent->steered_until;
    }
    return agent_is_present(agent) && world->frame > agent->steered_until;
}

void detail_demote(World *world)
{
    if (!world->proxy || world->frame % FRAMES_BETWEEN_CHECKS != 0)
        return;
    const Crowd *crowd = &world->crowd;
    for (uint32_t slot = crowd->count; slot-- > 0;) {
        if (slot >= PREFETCH_SLOTS)
            __builtin_prefetch(&world->agents.items[crowd->id[slot - PREFETCH_SLOTS]].steered_until,
                               1);
        if (is_out_of_sight(world, slot))
            demote(world, slot);
    }
}

void detail_displace(World *world, AgentId id, Vec2 position)
{
    if (world_is_unseen(world, id) && views_near(&world->views, position, 0)) {
        promote_at(world, id, position);
    } else if (world_is_unseen(world, id)) {
        Handover handover = proxy_remove(world->proxy, id);
        handover.position = position;
        corridor_forget(&handover.corridor);
        proxy_insert(world->proxy, id, &handover);
        agents_emit(world, EVENT_WAYPOINT, id, 0);
    }
    uint32_t slot = crowd_slot(&world->crowd, id);
    if (slot != SLOT_NONE)
        steering_teleport(&world->crowd, slot, position);
    agents_note_holder(world, id);
}
