/* Creates and destroys a world. */
#include "world/admission.h"
#include "world/agents.h"
#include "world/ground_changes.h"

_Static_assert(WORLD_AGENT_LIMIT <= CROWD_ID_LIMIT, "every id must fit a ShortId");

#define FRAME_SECONDS_MIN 0.001f
#define FRAME_SECONDS_MAX 0.25f

WorldDef world_def_default(void)
{
    return (WorldDef){.seed = 1, .frame_seconds = 0.05f, .steering = "hybrid", .guard = true};
}

static bool check_def(const WorldDef *def, Error *error)
{
    if (!(def->frame_seconds >= FRAME_SECONDS_MIN && def->frame_seconds <= FRAME_SECONDS_MAX))
        return error_set(error, ERROR_INVALID, "a frame of %g s is not between %g and %g s",
                         def->frame_seconds, FRAME_SECONDS_MIN, FRAME_SECONDS_MAX);
    for (size_t i = 0; i < def->setting_count; i++)
        if (!steering_owns(&def->settings[i]) && !setting_in_group(&def->settings[i], "proxy"))
            return error_set(
                error, ERROR_INVALID,
                "%s: no such parameter; a name starts with steer, locomotion, proxy or "
                "a steering module, as in hybrid.sight",
                def->settings[i].name);
    if (def->scenario && def->scenario->agents.count > WORLD_AGENT_LIMIT)
        return error_set(error, ERROR_LIMIT, "a world has at most %u agents", WORLD_AGENT_LIMIT);
    return true;
}

World *world_begin(const WorldDef *def, Error *error)
{
    if (!check_def(def, error))
        return NULL;
    World *world = NEW(World, 1);
    world->seed = def->seed;
    world->frame_seconds = def->frame_seconds;
    world->agents_stay = def->agents_stay;
    world->jobs = def->jobs;
    crowd_init(&world->crowd, steering_module_state_size());
    world_index_crowd(world);
    SteeringDef steering = {def->settings,      def->setting_count, def->model, def->model_size,
                            def->frame_seconds, def->guard,         def->jobs};
    world->steering = steering_create(&steering, error);
    if (world->steering && steering_find_module(def->steering, &world->module, error))
        return world;
    world_destroy(world);
    return NULL;
}

bool world_take_ground(World *world, const WorldDef *def, Ground *ground, Error *error)
{
    world->ground = ground;
    ProxyDef proxy = {def->settings, def->setting_count, def->seed, def->frame_seconds,
                      ground,        &world->views,      def->jobs};
    if (!ground || def->detail == DETAIL_FULL)
        return ground && proxy_check(&proxy, error);
    world->proxy = proxy_create(&proxy, error);
    return world->proxy != NULL;
}

static bool populate(World *world, const AgentDef *defs, size_t count, Error *error)
{
    size_t refused;
    if (!agents_prepare(world, defs, count, &refused, error))
        return error_prefix(error, "agent %zu", refused);
    ARRAY_RESERVE(&world->agents, count);
    ARRAY_RESERVE(&world->entering, count);
    for (size_t i = 0; i < count; i++)
        agents_define(world, &defs[i]);
    admit_agents(world, true);
    world_update_blockades(world);
    world->events_shown = world->events.count;
    return true;
}

World *world_create(const WorldDef *def, Error *error)
{
    static const Scenario empty;
    const Scenario *scenario = def->scenario ? def->scenario : &empty;
    World *world = world_begin(def, error);
    if (!world)
        return NULL;
    Ground *ground =
        ground_create(scenario->obstacles.items, scenario->obstacles.count, def->jobs, error);
    if (world_take_ground(world, def, ground, error) &&
        populate(world, scenario->agents.items, scenario->agents.count, error))
        return world;
    world_destroy(world);
    return NULL;
}

void world_destroy(World *world)
{
    if (!world)
        return;
    for (size_t i = 0; i < world->agents.count; i++)
        agent_clear_goals(&world->agents.items[i]);
    for (size_t i = 0; i < world->emitters.count; i++)
        free((Goal *)world->emitters.items[i].goals);
    ARRAY_FREE(&world->agents);
    ARRAY_FREE(&world->emitters);
    ARRAY_FREE(&world->timers);
    ARRAY_FREE(&world->entering);
    ARRAY_FREE(&world->leaving);
    ARRAY_FREE(&world->holders.ids);
    ARRAY_FREE(&world->sighted);
    ARRAY_FREE(&world->flock);
    ARRAY_FREE(&world->events);
    ARRAY_FREE(&world->collisions.records);
    ARRAY_FREE(&world->collisions.touching);
    owners_free(&world->owners);
    views_free(&world->views);
    occupancy_free(&world->occupancy);
    proxy_destroy(world->proxy);
    groups_free(&world->groups);
    grid_free(&world->grid);
    crowd_free(&world->crowd);
    steering_destroy(world->steering);
    ground_destroy(world->ground);
    free(world);
}

void scenario_free(Scenario *scenario)
{
    ARRAY_FREE(&scenario->obstacles);
    ARRAY_FREE(&scenario->agents);
    ARRAY_FREE(&scenario->constraints);
    ARRAY_FREE(&scenario->weights);
    ARRAY_FREE(&scenario->query_lengths);
    ARRAY_FREE(&scenario->warnings);
    arena_free(&scenario->arena);
    *scenario = (Scenario){0};
}
