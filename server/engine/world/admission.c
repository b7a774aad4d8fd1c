#include "world/admission.h"

#include "world/agents.h"
#include "world/detail.h"
#include "world/goals.h"

/* The way to face for an agent that was given none. */
static Vec2 first_direction(const Agent *agent)
{
    const Goal *goal = agent->goal_count > 0 ? agent_goals(agent) : NULL;
    Vec2 direction = vec(0, 0);
    if (goal && (goal->kind == GOAL_SEEK_POINT || goal->kind == GOAL_SEEK_GROUP))
        direction = vec_sub(goal->point, agent->position);
    else if (goal && goal->kind == GOAL_SEEK_BOX)
        direction = vec_sub(box_nearest(goal->box, agent->position), agent->position);
    else if (goal && goal->kind == GOAL_FLOW)
        direction = goal->point;
    return vec_unit_or(direction, vec(1, 0));
}

static void enter(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    if (vec_length_squared(agent->heading) == 0)
        agent->heading = first_direction(agent);
    detail_enter(world, id);
    agent->spawn_frame = world->frame;
    agents_set_status(world, id, AGENT_STOPPED);
    agents_emit(world, EVENT_SPAWNED, id, 0);
}

static bool is_spot_taken(const Grid *grid, Vec2 position, float radius)
{
    GridScan scan = grid_scan(grid, position, radius + grid->largest_radius);
    while (grid_next(grid, &scan))
        for (uint32_t i = scan.begin; i < scan.end; i++)
            if (vec_distance(position, vec(grid->x[i], grid->y[i])) <
                radius + grid->radius[i] - COLLISION_DEPTH / 2)
                return true;
    return false;
}

/* Marks the agents who may enter: clear of the crowd, and of those admitted before them. */
static void find_free_spots(World *world, bool *free_spot)
{
    uint32_t count = (uint32_t)world->entering.count;
    Vec2 *position = NEW(Vec2, count);
    float *radius = NEW(float, count);
    Discs discs = {count, position, position, radius, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const Agent *agent = &world->agents.items[world->entering.items[i]];
        position[i] = agent->position;
        radius[i] = agent->params.radius;
        discs.usual_radius = discs.largest_radius =
            maxf(discs.largest_radius, agent->params.radius);
    }
    Grid queue = {0};
    grid_rebuild(&queue, &discs, NULL);
    world_index_crowd(world);

    for (uint32_t i = 0; i < count; i++) {
        bool is_free = world->agents.items[world->entering.items[i]].status == AGENT_PENDING &&
                       !is_spot_taken(&world->grid, position[i], radius[i]) &&
                       !ground_is_solid(world->ground, position[i]) &&
                       !(world->proxy && proxy_overlaps(world->proxy, position[i],
                                                        radius[i] - COLLISION_DEPTH / 2));
        GridScan scan = grid_scan(&queue, position[i], radius[i] + queue.largest_radius);
        while (is_free && grid_next(&queue, &scan))
            for (uint32_t entry = scan.begin; is_free && entry < scan.end; entry++) {
                uint32_t other = queue.index[entry];
                is_free = !free_spot[other] || vec_distance(position[i], position[other]) >=
                                                   radius[i] + radius[other] - COLLISION_DEPTH / 2;
            }
        free_spot[i] = is_free;
    }
    grid_free(&queue);
    free(radius);
    free(position);
}

void admit_agents(World *world, bool regardless)
{
    size_t count = world->entering.count;
    if (count == 0)
        return;
    bool *free_spot = NEW(bool, count);
    if (!regardless)
        find_free_spots(world, free_spot);

    /* All agents enter before any sets out, since a goal may name a later agent. */
    AgentIds entered = {0};
    ARRAY_RESERVE(&entered, count);
    ARRAY_RESERVE(&world->events, world->events.count + count);
    if (!world->proxy)
        crowd_reserve(&world->crowd, world->crowd.count + (uint32_t)count);
    world->entering.count = 0;
    for (size_t i = 0; i < count; i++) {
        AgentId id = world->entering.items[i];
        if (world->agents.items[id].status != AGENT_PENDING)
            continue;
        if (regardless || free_spot[i]) {
            enter(world, id);
            ARRAY_PUSH(&entered, id);
        } else {
            world->entering.items[world->entering.count++] = id;
        }
    }
    for (size_t i = 0; i < entered.count; i++)
        goals_begin(world, entered.items[i]);
    if (world->entering.count == 0)
        ARRAY_FREE(&world->entering);
    ARRAY_FREE(&entered);
    free(free_spot);
}
