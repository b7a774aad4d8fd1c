/* Questions about a world that change nothing in its run. */
#include "world/agents.h"

void world_within(const World *world, Box box, AgentSamples *found)
{
    const Crowd *crowd = &world->crowd;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (box_contains(box, crowd->position[slot]) &&
            agent_is_present(&world->agents.items[crowd->id[slot]]))
            ARRAY_PUSH(found, (AgentSample){crowd->id[slot], crowd->position[slot],
                                            crowd->velocity[slot], crowd->radius[slot]});
    if (world->proxy)
        proxy_within(world->proxy, box, found);
}

const ViewList *world_views(const World *world)
{
    return &world->views.all;
}

Frame world_frame(const World *world)
{
    const Crowd *crowd = &world->crowd;
    return (Frame){
        .number = world->frame,
        .count = crowd->count,
        .id = crowd->id,
        .position = crowd->position,
        .velocity = crowd->velocity,
        .heading = crowd->heading,
        .radius = crowd->radius,
        .events = world->events.items,
        .event_count = world->events_shown,
    };
}

AgentReport world_agent(const World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    uint32_t slot = crowd_slot(&world->crowd, id);
    bool steered = slot != SLOT_NONE;
    return (AgentReport){
        .status = agent->status,
        .steered = steered && agent_is_present(agent),
        .position = agents_position(world, id),
        .velocity = agents_velocity(world, id),
        .params = agent->params,
        .goals_left = agent->goal_count,
        .goals_missed = agent->goals_missed,
        .spawn_frame = agent->spawn_frame,
        .arrival_frame = agent->arrival_frame == NEVER ? FRAME_NEVER : agent->arrival_frame,
        .tally = agent->tally,
        .collisions = agent->collisions ? world->collisions.records.items[agent->collisions - 1]
                                        : (Collisions){0},
        .encounters = world->proxy ? proxy_encounters(world->proxy, id) : 0,
    };
}

WorldStats world_stats(const World *world)
{
    SteeringCounts counts = steering_counts(world->steering);
    return (WorldStats){
        .agents = (AgentId)world->agents.count,
        .present = world->present,
        .steered = world->crowd.count - (uint32_t)world->leaving.count,
        .busy = world->busy,
        .agent_steps = counts.agent_steps,
        .guard_trims = counts.guard_trims,
        .had_proxy_time = world->had_proxy_time,
        .step_seconds = world->step_seconds,
    };
}

size_t world_stepped_bytes(const World *world)
{
    return crowd_bytes(&world->crowd) + grid_bytes(&world->grid);
}

const Obstacles *world_obstacles(const World *world)
{
    return ground_obstacles(world->ground);
}

const Footstep *world_footstep(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot == SLOT_NONE ? NULL : steering_footstep(&world->crowd, slot);
}

void *world_steering_parameters(World *world)
{
    return steering_module_parameters(world->steering, world->module);
}

uint64_t world_checksum(const World *world)
{
    return world->checksum;
}

Ground *world_ground(World *world)
{
    return world->ground;
}

Owners *world_owners(World *world)
{
    return &world->owners;
}

const AgentIds *world_owned_agents(World *world, PlayerId player)
{
    AgentIds *agents = &world->owners.players.items[player - 1].agents;
    size_t kept = 0;
    for (size_t i = 0; i < agents->count; i++)
        if (world->agents.items[agents->items[i]].status != AGENT_GONE)
            agents->items[kept++] = agents->items[i];
    agents->count = kept;
    return agents;
}
