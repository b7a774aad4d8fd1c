#include "world/ground_changes.h"

#include "space/cells.h"
#include "world/agents.h"
#include "world/detail.h"

#define GATHER_SECONDS 1.0f

enum {
    /* An update looks at every agent, so the next waits one frame for each this many agents. */
    AGENTS_A_FRAME = 2000,
    BLOCKADE_WORK = 20 /* a blockade costs as much as this many agents */
};

static void reroute(World *world)
{
    steering_reroute(&world->crowd, world->ground);
    if (world->proxy)
        proxy_reroute(world->proxy);
}

/* Lists the agents whom a shape would touch, each with the spot that it is to go to. */
static void plan_evictions(World *world, const Shape *shape, AgentSamples *evicted)
{
    Box around = box_grow(shape_bounds(shape), AGENT_RADIUS_MAX);
    world_within(world, around, evicted);
    size_t kept = 0;
    for (size_t i = 0; i < evicted->count; i++) {
        AgentSample agent = evicted->items[i];
        if (shape_distance(shape, agent.position) >= agent.radius)
            continue;
        occupancy_refresh(&world->occupancy, &world->crowd, 1, agent.radius);
        SpotSearch search = {.occupancy = &world->occupancy,
                             .ground = world->ground,
                             .avoided = shape,
                             .from = agent.position,
                             .radius = agent.radius};
        if (placement_find(&search, &agent.position))
            occupancy_add(&world->occupancy, agent.position, agent.radius);
        evicted->items[kept++] = agent;
    }
    evicted->count = kept;
    world->occupancy.current = false;
}

static bool check_evictions(const Shape *shape, const AgentSamples *evicted, Error *error)
{
    for (size_t i = 0; i < evicted->count; i++)
        if (shape_distance(shape, evicted->items[i].position) < evicted->items[i].radius)
            return error_set(error, ERROR_STATE,
                             "agent %u stands there, and has no room to step aside",
                             evicted->items[i].id);
    return true;
}

bool world_add_obstacle(World *world, const Shape *shape, ObstacleId *id, Error *error)
{
    if (!shape_check(shape, error))
        return false;
    AgentSamples evicted = {0};
    plan_evictions(world, shape, &evicted);
    bool added = check_evictions(shape, &evicted, error) &&
                 ground_add_obstacle(world->ground, shape, id, error);
    if (added) {
        steering_note_walls(&world->crowd, shape_bounds(shape));
        reroute(world);
        for (size_t i = 0; i < evicted.count; i++)
            detail_displace(world, evicted.items[i].id, evicted.items[i].position);
    }
    ARRAY_FREE(&evicted);
    return added;
}

bool world_remove_obstacle(World *world, ObstacleId id, Error *error)
{
    const Shape *shape = obstacles_shape(ground_obstacles(world->ground), id);
    Box bounds = shape ? shape_bounds(shape) : BOX_NOWHERE;
    if (!ground_remove_obstacle(world->ground, id, error))
        return false;
    steering_note_walls(&world->crowd, bounds);
    reroute(world);
    return true;
}

/* Returns whether any holder has yet to come to rest. */
static bool set_blockades(World *world)
{
    Holders *holders = &world->holders;
    bool unsettled = false;
    Blockade *blockades = NEW(Blockade, holders->ids.count);
    size_t kept = 0;
    for (size_t i = 0; i < holders->ids.count; i++) {
        AgentId id = holders->ids.items[i];
        Agent *agent = &world->agents.items[id];
        agent->is_holder = agent_is_blockade(agent);
        if (!agent->is_holder)
            continue;
        blockades[kept] = (Blockade){agents_position(world, id), agent->params.radius};
        holders->ids.items[kept++] = id;
        uint32_t slot = crowd_slot(&world->crowd, id);
        unsettled |= slot != SLOT_NONE && vec_length_squared(world->crowd.velocity[slot]) > 0;
    }
    holders->ids.count = kept;
    ground_set_blockades(world->ground, blockades, kept);
    free(blockades);
    return unsettled;
}

void world_update_blockades(World *world)
{
    Holders *holders = &world->holders;
    if (!holders->changed || world->frame < holders->next_frame)
        return;
    holders->changed = set_blockades(world);
    reroute(world);

    size_t work = world->present + BLOCKADE_WORK * holders->ids.count;
    float seconds = (float)work / AGENTS_A_FRAME * world->frame_seconds;
    holders->next_frame = world_frame_after(world, minf(seconds, GATHER_SECONDS));
}
