/* The exact part of a checkpoint: all of World but its scratch, and what its layers keep. */
#include "world/checkpoint.h"

#include "world/state.h"

/* Addresses mean nothing to a reader, and should not be in a file. */
static void keep_agents(World *world, Spool *spool)
{
    world->agents.count = spool_count(spool, world->agents.count, sizeof(Agent));
    ARRAY_RESERVE(&world->agents, world->agents.count);
    for (Agent *agent = world->agents.items; agent < world->agents.items + world->agents.count;
         agent++) {
        Agent plain = spool->reading ? (Agent){0} : *agent;
        if (plain.goal_count > 1)
            plain.goal_block = NULL;
        SPOOL_RAW(spool, plain);
        if (spool->reading) {
            *agent = plain;
            if (agent->goal_count > 1)
                agent->goal_block = NEW(Goal, agent->goal_count);
        }
        if (agent->goal_count > 1)
            spool_raw(spool, agent->goal_block, agent->goal_count * sizeof(Goal));
    }
}

static void keep_emitters(World *world, Spool *spool)
{
    size_t count = spool_count(spool, world->emitters.count, sizeof(AgentDef));
    for (size_t i = 0; i < count; i++) {
        AgentDef def = spool->reading ? (AgentDef){0} : world->emitters.items[i];
        const Goal *goals = def.goals;
        def.goals = NULL;
        SPOOL_RAW(spool, def);
        def.goals = spool->reading ? NEW(Goal, def.goal_count) : goals;
        spool_raw(spool, (Goal *)def.goals, def.goal_count * sizeof(Goal));
        if (spool->reading)
            ARRAY_PUSH(&world->emitters, def);
    }
}

static void keep_views(Views *views, Spool *spool)
{
    size_t count = spool_count(spool, views->all.count, sizeof(View));
    for (size_t i = 0; i < count; i++) {
        View view = spool->reading ? (View){0} : views->all.items[i];
        SPOOL_RAW(spool, view);
        if (spool->reading)
            views_put(views, &view);
    }
}

static void keep(World *world, Spool *spool)
{
    steering_keep(world->steering, spool);
    crowd_keep(&world->crowd, spool);
    grid_keep(&world->grid, spool); /* an order to follow the crowd reads the last step's */
    if (world->proxy)
        proxy_keep(world->proxy, spool);
    keep_agents(world, spool);
    keep_emitters(world, spool);
    keep_views(&world->views, spool);
    SPOOL_ARRAY(spool, &world->groups.squares);
    if (spool->reading && world->groups.squares.count > 0)
        groups_index(&world->groups);

    SPOOL_ARRAY(spool, &world->contacts.records);
    SPOOL_ARRAY(spool, &world->contacts.touching);
    SPOOL_ARRAY(spool, &world->holders.ids);
    SPOOL_ARRAY(spool, &world->holders.blockades);
    SPOOL_RAW(spool, world->holders.next_frame);
    SPOOL_RAW(spool, world->holders.changed);
    SPOOL_ARRAY(spool, &world->alarms);
    SPOOL_ARRAY(spool, &world->entering);
    SPOOL_ARRAY(spool, &world->leaving);
    SPOOL_RAW(spool, world->frame);
    SPOOL_ARRAY(spool, &world->events);
    SPOOL_RAW(spool, world->events_shown);
    SPOOL_RAW(spool, world->present);
    SPOOL_RAW(spool, world->busy);
    SPOOL_RAW(spool, world->ordered);
    SPOOL_RAW(spool, world->had_proxy_time);
    SPOOL_RAW(spool, world->checksum);
    SPOOL_RAW(spool, world->step_seconds);
}

void world_save_exact(const World *world, Spool *spool)
{
    const Spool *history = &world->history.spool;
    spool_text(spool, &(const char *){WORLD_FINGERPRINT}, NULL);
    spool_raw(spool, history->bytes, spool_count(spool, history->size, 1));
    keep((World *)world, spool);
}

static World *create_by_history(const WorldDef *def, Spool *spool, Error *error)
{
    size_t size = spool_count(spool, 0, 1);
    Spool history = spool_to_read(spool->bytes + spool->at, size);
    spool->at += size;

    Scenario scenario = {0};
    history_read_start(&history, &scenario);
    WorldDef bare = *def;
    bare.scenario = &scenario;
    World *world = world_create(&bare, error);
    scenario_free(&scenario);
    if (world && history_repeat(world, &history, error))
        return world;
    world_destroy(world);
    return NULL;
}

static bool check_fingerprint(Spool *spool, Error *error)
{
    Arena arena = {0};
    const char *fingerprint = "";
    spool_text(spool, &fingerprint, &arena);
    bool same = strcmp(fingerprint, WORLD_FINGERPRINT) == 0;
    arena_free(&arena);
    return same || error_set(error, ERROR_STATE, "another build made the checkpoint");
}

World *world_restore_exact(const WorldDef *def, Spool *spool, Error *error)
{
    World *world = check_fingerprint(spool, error) ? create_by_history(def, spool, error) : NULL;
    if (!world)
        return NULL;
    keep(world, spool);
    if (spool->broken) {
        error_set(error, ERROR_INVALID, "the checkpoint is cut short");
        world_destroy(world);
        return NULL;
    }
    history_set_blockades(world);
    return world;
}
