#include "world/collisions.h"

#include "world/agents.h"

int collisions_find(const World *world, uint32_t slot, float longest_move, Contact *contacts)
{
    const Crowd *crowd = &world->crowd;
    const Grid *grid = &world->grid;
    Vec2 position = crowd->position[slot];
    float radius = crowd->radius[slot];
    int count = 0;

    GridScan scan = grid_scan(grid, position, radius + grid->largest_radius + longest_move);
    while (grid_next(grid, &scan))
        for (uint32_t entry = scan.begin; entry < scan.end; entry++) {
            uint32_t other = grid->index[entry];
            float radii = radius + grid->radius[entry];
            float squared = vec_length_squared(vec_sub(position, crowd->position[other]));
            if (squared < squaref(radii - COLLISION_DEPTH) && other != slot &&
                count < CONTACT_CAPACITY)
                contacts[count++] = (Contact){crowd->id[other], radii - sqrtf(squared)};
        }

    if (crowd_may_touch_wall(crowd, slot)) {
        ObstacleOverlap overlaps[CONTACT_CAPACITY];
        int found = obstacles_overlapped(ground_obstacles(world->ground), position, radius,
                                         overlaps, CONTACT_CAPACITY);
        for (int i = 0; i < found && count < CONTACT_CAPACITY; i++)
            if (overlaps[i].depth > COLLISION_DEPTH)
                contacts[count++] =
                    (Contact){overlaps[i].obstacle | CONTACT_OBSTACLE, overlaps[i].depth};
    }
    return count;
}

static Collisions *record_of(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    if (!agent->collisions) {
        ARRAY_PUSH(&world->collisions.records, (Collisions){0});
        agent->collisions = (uint32_t)world->collisions.records.count;
    }
    return &world->collisions.records.items[agent->collisions - 1];
}

static int by_id(const void *a, const void *b)
{
    return (*(const AgentId *)a > *(const AgentId *)b) -
           (*(const AgentId *)a < *(const AgentId *)b);
}

static int contacts_of(const World *world, AgentId id, float longest_move, Contact *contacts)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot == SLOT_NONE ? 0 : collisions_find(world, slot, longest_move, contacts);
}

void collisions_settle(World *world, float longest_move)
{
    AgentIds *touching = &world->collisions.touching;
    Contact contacts[CONTACT_CAPACITY];
    if (touching->count == 0)
        return;
    for (size_t i = 0, reported = touching->count; i < reported; i++)
        for (int k = contacts_of(world, touching->items[i], longest_move, contacts); k-- > 0;)
            if (!(contacts[k].other & CONTACT_OBSTACLE))
                ARRAY_PUSH(touching, contacts[k].other);
    qsort(touching->items, touching->count, sizeof(AgentId), by_id);

    size_t kept = 0;
    AgentId previous = AGENT_NONE;
    for (size_t i = 0; i < touching->count; i++) {
        AgentId id = touching->items[i];
        if (id == previous)
            continue;
        previous = id;
        int count = contacts_of(world, id, longest_move, contacts);
        uint32_t begun = collisions_observe(record_of(world, id), contacts, count);
        for (int k = 0; k < count; k++)
            if (begun >> k & 1)
                agents_emit(world, EVENT_COLLISION, id, contacts[k].other);
        if (count > 0)
            touching->items[kept++] = id;
    }
    touching->count = kept;
}
