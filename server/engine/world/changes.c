#include "world/changes.h"

#include "space/cells.h"
#include "world/agents.h"
#include "world/detail.h"

#define GATHER_SECONDS 1.0f

enum {
    /* Each update looks at every agent; it waits a frame for each this many. */
    AGENTS_A_FRAME = 2000,
    BLOCKADE_WORK = 20 /* a blockade costs as much as this many agents */
};

static void reroute(World *world)
{
    Crowd *crowd = &world->crowd;
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        Way *way = &crowd->walker[slot].way;
        Route route = way_route(way);
        if (route.count > 0 && nav_route_touched(world->nav, &route, way->next,
                                                 crowd->position[slot], crowd->radius[slot]))
            way_forget(way);
    }
    if (world->proxy)
        proxy_reroute(world->proxy);
    nav_destroy(world->spare_nav);
    world->spare_nav = NULL;
}

static void obstacle_changed(World *world, ObstacleId id, Box bounds)
{
    Crowd *crowd = &world->crowd;
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        float gap = vec_distance(box_nearest(bounds, crowd->position[slot]), crowd->position[slot]);
        /* The walls of a disc stand a little outside it, hence the half. */
        crowd->walker[slot].wall_gap =
            minf(crowd->walker[slot].wall_gap, maxf(gap / 2 - crowd->radius[slot], 0));
    }
    history_obstacle_changed(world, id, bounds);
    reroute(world);
}

/* Those whom a shape would touch, each with the spot that it is to go to. */
static void plan_evictions(World *world, const Shape *shape, Sightings *evicted)
{
    Box around = box_grow(shape_bounds(shape), AGENT_RADIUS_MAX);
    world_within(world, around, evicted);
    size_t kept = 0;
    for (size_t i = 0; i < evicted->count; i++) {
        Sighting agent = evicted->items[i];
        if (shape_distance(shape, agent.position) >= agent.radius)
            continue;
        occupancy_refresh(&world->occupancy, &world->crowd, 1, agent.radius);
        SpotSearch search = {.occupancy = &world->occupancy,
                             .obstacles = world->obstacles,
                             .nav = world->nav,
                             .shunned = shape,
                             .from = agent.position,
                             .radius = agent.radius};
        if (placement_find(&search, &agent.position))
            occupancy_add(&world->occupancy, agent.position, agent.radius);
        evicted->items[kept++] = agent;
    }
    evicted->count = kept;
    world->occupancy.current = false;
}

static bool check_evictions(const Shape *shape, const Sightings *evicted, Error *error)
{
    for (size_t i = 0; i < evicted->count; i++)
        if (shape_distance(shape, evicted->items[i].position) < evicted->items[i].radius)
            return error_set(error, ERROR_STATE,
                             "agent %u stands there, and has no room to step aside",
                             evicted->items[i].id);
    return true;
}

bool changes_add_obstacle(World *world, const Shape *shape, ObstacleId *id, Error *error)
{
    if (!shape_check(shape, error))
        return false;
    Sightings evicted = {0};
    plan_evictions(world, shape, &evicted);
    bool added = check_evictions(shape, &evicted, error) &&
                 obstacles_add(world->obstacles, shape, id, error);
    if (added) {
        obstacle_changed(world, *id, shape_bounds(shape));
        for (size_t i = 0; i < evicted.count; i++)
            detail_displace(world, evicted.items[i].id, evicted.items[i].position);
    }
    ARRAY_FREE(&evicted);
    return added;
}

bool changes_remove_obstacle(World *world, ObstacleId id, Error *error)
{
    const Shape *shape =
        id < obstacles_id_limit(world->obstacles) ? obstacles_shape(world->obstacles, id) : NULL;
    Box bounds = shape ? shape_bounds(shape) : BOX_NOWHERE;
    if (!obstacles_remove(world->obstacles, id, error))
        return false;
    obstacle_changed(world, id, bounds);
    return true;
}

void changes_note_agent(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    bool blocks = agent->conduct.holds && agent->stands && agent_is_present(agent);
    world->holders.changed |= blocks || agent->is_holder;
    if (blocks && !agent->is_holder) {
        agent->is_holder = true;
        ARRAY_PUSH(&world->holders.ids, id);
    }
}

/* Returns whether one has yet to come to rest. */
static bool list_blockades(World *world)
{
    Holders *holders = &world->holders;
    bool unsettled = false;
    size_t kept = holders->blockades.count = 0;
    for (size_t i = 0; i < holders->ids.count; i++) {
        AgentId id = holders->ids.items[i];
        Agent *agent = &world->agents.items[id];
        agent->is_holder = agent->conduct.holds && agent->stands && agent_is_present(agent);
        if (!agent->is_holder)
            continue;
        holders->ids.items[kept++] = id;
        ARRAY_PUSH(&holders->blockades, (Blockade){agents_position(world, id), agent->radius});
        uint32_t slot = crowd_slot(&world->crowd, id);
        unsettled |= slot != SLOT_NONE && vec_length_squared(world->crowd.velocity[slot]) > 0;
    }
    holders->ids.count = kept;
    return unsettled;
}

void changes_update_blockades(World *world)
{
    Holders *holders = &world->holders;
    if (!holders->changed || world->frame < holders->next_frame)
        return;
    holders->changed = list_blockades(world);
    history_set_blockades(world);
    reroute(world);

    size_t work = world->present + BLOCKADE_WORK * holders->blockades.count;
    float seconds = (float)work / AGENTS_A_FRAME * world->frame_seconds;
    holders->next_frame = world_frame_after(world, minf(seconds, GATHER_SECONDS));
}
