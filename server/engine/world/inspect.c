#include "world/inspect.h"

#include "world/agents.h"

/* Further than any module looks. */
#define SURROUNDINGS_METRES 120.0f
#define SURROUNDINGS_RADII  130.0f

static bool check_steered(const World *world, AgentId id, Error *error)
{
    if (id >= world->agents.count)
        return error_set(error, ERROR_NOT_FOUND, "there is no agent %u", id);
    AgentReport agent = world_agent(world, id);
    if (agent.status == AGENT_PENDING)
        return error_set(error, ERROR_STATE, "agent %u has not entered yet", id);
    if (agent.status == AGENT_GONE)
        return error_set(error, ERROR_STATE, "agent %u has left the world", id);
    return agent.steered ||
           error_set(error, ERROR_STATE,
                     "agent %u is in the proxy, where nothing steers it; it needs a view on "
                     "%.1f,%.1f",
                     id, agent.position.x, agent.position.y);
}

static void copy_surroundings(const World *world, uint32_t centre, Crowd *copy)
{
    const Crowd *crowd = &world->crowd;
    float range = maxf(SURROUNDINGS_METRES, SURROUNDINGS_RADII * crowd->radius[centre]);
    crowd_init(copy, crowd->module_state_size);
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (vec_distance(crowd->position[slot], crowd->position[centre]) < range &&
            agent_is_present(&world->agents.items[crowd->id[slot]]))
            steering_copy_agent(crowd, slot, copy);
}

bool world_inspect(const World *world, AgentId id, Sketch *sketch, Error *error)
{
    if (!check_steered(world, id, error))
        return false;
    Crowd crowd;
    Grid grid = {0};
    copy_surroundings(world, crowd_slot(&world->crowd, id), &crowd);
    Discs discs = crowd_discs(&crowd);
    grid_rebuild(&grid, &discs, NULL);
    StepContext context = world_step_context(world, &crowd, &grid, world->frame + 1);
    steering_inspect(world->steering, &context, crowd_slot(&crowd, id), sketch);
    grid_free(&grid);
    crowd_free(&crowd);
    return true;
}
