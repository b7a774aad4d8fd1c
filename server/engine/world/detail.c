#include "world/detail.h"

#include "world/agents.h"
#include "world/changes.h"
#include "world/goals.h"

/* Keeps steering's draws apart from those that goals make. */
#define STEERING_STREAMS (UINT64_C(1) << 32)

#define HYSTERESIS 0.5f /* m beyond a zone, in which those who are steered stay so */

/* They stay so for this long after, too. It is the same for all: were some of a crowd steered and
 * others not, each half would walk through the other and gain by it. */
#define LINGER_SECONDS 1.0f

/* One who is promoted this soon after it was last near a view stays steered for longer, since each
 * handover in a throng sets it back a little. */
#define FLICKER_SECONDS 3.0f
#define SETTLE_SECONDS  10.0f

enum {
    FRAMES_BETWEEN_CHECKS = 4
};

static void join_crowd(World *world, AgentId id, const Handover *handover)
{
    Agent *agent = &world->agents.items[id];
    Crowd *crowd = &world->crowd;
    uint32_t slot = crowd_add(crowd, id, handover->position, agent->radius);
    crowd->heading[slot] = handover->heading;
    crowd->velocity[slot] = handover->velocity;
    crowd->walker[slot].random =
        random_stream(world->seed, STEERING_STREAMS + id + ((uint64_t)world->frame << 34));
    steering_set_conduct(crowd, slot, agent->conduct);
    bool flickers = agent->steered_until &&
                    (float)(world->frame - agent->steered_until) * world->frame_seconds <
                        FLICKER_SECONDS - LINGER_SECONDS;
    agent->steered_until = world_frame_after(world, flickers ? SETTLE_SECONDS : LINGER_SECONDS);
    if (world->occupancy.current)
        occupancy_add(&world->occupancy, handover->position, agent->radius);
}

void detail_enter(World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    Handover handover = {
        .position = agent->position,
        .heading = agent->heading,
        .radius = agent->radius,
        .scripted = agent->conduct.scripted,
    };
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
    join_crowd(world, id, &handover);

    const Trip *trip = &handover.trip;
    uint32_t slot = crowd_slot(&world->crowd, id);
    steering_send(
        &world->crowd, slot,
        &(Errand){trip->area, trip->reach, trip->speed, trip->leaves, .gathers = trip->gathers});
    world->crowd.desire[slot] = vec_scale(handover.heading, trip->speed);
    Way *way = &world->crowd.walker[slot].way;
    way_set_route(way, &handover.route);
    way->next = handover.route.count ? handover.next : 0;
    way->target = handover.route.points[way->next];
    world_emit(world, EVENT_PROMOTED, id, 0);
}

static bool promote_in_place(World *world, const Sighting *sighting)
{
    if (!occupancy_is_free(&world->occupancy, sighting->position, sighting->radius))
        return false;
    promote_at(world, sighting->id, sighting->position);
    return true;
}

/* Where there is no room at all it overlaps, and the guard lets those concerned only separate. */
static void promote_nearby(World *world, const Sighting *sighting)
{
    SpotSearch search = {
        .occupancy = &world->occupancy,
        .obstacles = world->obstacles,
        .nav = world->nav,
        .views = &world->views,
        .from = sighting->position,
        .heading = proxy_peek(world->proxy, sighting->id).heading,
        .radius = sighting->radius,
    };
    Vec2 spot = sighting->position;
    placement_find(&search, &spot);
    promote_at(world, sighting->id, spot);
    changes_note_agent(world, sighting->id);
}

/* As many as can keep their places do, first those who stand, who may have been seen there. */
static void promote_sighted(World *world)
{
    Sightings *sighted = &world->sighted;
    if (sighted->count == 0)
        return;
    occupancy_refresh(&world->occupancy, &world->crowd, sighted->count, sighted->items[0].radius);
    const Sighting *end = sighted->items + sighted->count;
    for (const Sighting *sighting = sighted->items; sighting < end; sighting++)
        if (world->agents.items[sighting->id].status == AGENT_STOPPED)
            promote_in_place(world, sighting);
    for (const Sighting *sighting = sighted->items; sighting < end; sighting++)
        if (proxy_holds(world->proxy, sighting->id))
            promote_in_place(world, sighting);
    for (const Sighting *sighting = sighted->items; sighting < end; sighting++)
        if (proxy_holds(world->proxy, sighting->id) && !promote_in_place(world, sighting))
            promote_nearby(world, sighting);
    sighted->count = 0;
}

void detail_set_view(World *world, ViewId id, Box box)
{
    float margin = world->proxy ? proxy_margin(world->proxy) : 0;
    const View *before = views_find(&world->views, id);
    View view = views_frame(&world->views, id, box, margin);
    bool same_zone = before && box_contains(before->zone, view.zone.min) &&
                     box_contains(before->zone, view.zone.max);

    /* The view is put afterwards, since anyone may turn up where it shows new ground. */
    if (world->proxy && !same_zone) {
        proxy_watch(world->proxy, view.zone, &world->sighted);
        promote_sighted(world);
    }
    views_put(&world->views, &view);
}

static void hear(World *world, const News *news)
{
    if (!proxy_holds(world->proxy, news->id))
        return; /* it has arrived and left */
    if (news->kind == NEWS_WAYPOINT)
        ARRAY_PUSH(&world->events, (Event){EVENT_WAYPOINT, news->id, news->position, 0});
    else if (news->kind == NEWS_ENTERED)
        ARRAY_PUSH(&world->sighted, (Sighting){.id = news->id,
                                               .position = news->position,
                                               .radius = world->agents.items[news->id].radius});
    else
        goals_errand_over(world, news->id, news->kind == NEWS_ARRIVED);
}

void detail_advance_proxy(World *world)
{
    world->occupancy.current = false;
    if (!world->proxy)
        return;
    world->had_proxy_time |= proxy_counts(world->proxy).travellers > 0;
    const NewsList *news = proxy_advance(world->proxy);
    for (size_t i = 0; i < news->count; i++)
        hear(world, &news->items[i]);
    promote_sighted(world);
    world->checksum += proxy_counts(world->proxy).checksum;
}

static void demote(World *world, uint32_t slot)
{
    Crowd *crowd = &world->crowd;
    const Walker *walker = &crowd->walker[slot];
    AgentId id = crowd->id[slot];
    Handover handover = {
        .position = crowd->position[slot],
        .velocity = crowd->velocity[slot],
        .heading = crowd->heading[slot],
        .radius = crowd->radius[slot],
        .scripted = walker->conduct.scripted,
        .trip = trip_of(&walker->errand),
        .route = way_route(&walker->way),
        .next = walker->way.next,
    };
    world_emit(world, EVENT_DEMOTED, id, 0);
    crowd_remove(crowd, slot);
    proxy_insert(world->proxy, id, &handover);
    world->occupancy.current = false;
}

static bool is_forgotten(World *world, uint32_t slot)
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
        if (is_forgotten(world, slot))
            demote(world, slot);
    }
}

void detail_displace(World *world, AgentId id, Vec2 position)
{
    if (detail_is_unseen(world, id) && views_near(&world->views, position, 0)) {
        promote_at(world, id, position);
    } else if (detail_is_unseen(world, id)) {
        Handover handover = proxy_remove(world->proxy, id);
        handover.position = position;
        handover.route.count = 0;
        proxy_insert(world->proxy, id, &handover);
        world_emit(world, EVENT_WAYPOINT, id, 0);
    }
    uint32_t slot = crowd_slot(&world->crowd, id);
    if (slot != SLOT_NONE) {
        world->crowd.position[slot] = position;
        world->crowd.walker[slot].wall_gap = 0;
        way_forget(&world->crowd.walker[slot].way);
    }
    changes_note_agent(world, id);
}
