/* Questions about a world that change nothing in its run. */
#include "world/agents.h"

void world_within(const World *world, Box box, Sightings *found)
{
    const Crowd *crowd = &world->crowd;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (box_contains(box, crowd->position[slot]) &&
            agent_is_present(&world->agents.items[crowd->id[slot]]))
            ARRAY_PUSH(found, (Sighting){crowd->id[slot], crowd->position[slot],
                                         crowd->velocity[slot], crowd->radius[slot]});
    if (world->proxy)
        proxy_within(world->proxy, box, found);
}

bool world_path(World *world, const RouteRequest *request, Path *path, Error *error)
{
    if (!world->path_scratch)
        world->path_scratch = nav_scratch_create();
    bool found = nav_path(world->nav, world->path_scratch, request, path, error);
    if (found || error->code != ERROR_STATE)
        return found;

    /* No agent has this size, and preparing the run's own planner for it could change routes. */
    if (!world->spare_nav) {
        world->spare_nav = nav_create(world->obstacles, world->jobs);
        nav_set_blockades(world->spare_nav, world->holders.blockades.items,
                          world->holders.blockades.count);
    }
    return nav_prepare(world->spare_nav, request->radius, error) &&
           nav_path(world->spare_nav, world->path_scratch, request, path, error);
}

const ViewList *world_views(const World *world)
{
    return &world->views.all;
}
