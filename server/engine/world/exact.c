/* The exact part of a checkpoint: all of World but its scratch, and what its layers keep. */
#include "world/checkpoint.h"

#include "world/state.h"

/* Addresses mean nothing to a reader, and should not be in a file. */
static void serialize_agents(World *world, Serializer *serializer)
{
    world->agents.count = serialize_count(serializer, world->agents.count, sizeof(Agent));
    ARRAY_RESERVE(&world->agents, world->agents.count);
    for (Agent *agent = world->agents.items; agent < world->agents.items + world->agents.count;
         agent++) {
        Agent plain = serializer->reading ? (Agent){0} : *agent;
        if (plain.goal_count > 1)
            plain.goal_block = NULL;
        SERIALIZE_RAW(serializer, plain);
        if (serializer->reading) {
            *agent = plain;
            if (agent->goal_count > 1)
                agent->goal_block = NEW(Goal, agent->goal_count);
        }
        if (agent->goal_count > 1)
            serialize_raw(serializer, agent->goal_block, agent->goal_count * sizeof(Goal));
    }
}

static void serialize_emitters(World *world, Serializer *serializer)
{
    size_t count = serialize_count(serializer, world->emitters.count, sizeof(AgentDef));
    for (size_t i = 0; i < count; i++) {
        AgentDef def = serializer->reading ? (AgentDef){0} : world->emitters.items[i];
        const Goal *goals = def.goals;
        def.goals = NULL;
        SERIALIZE_RAW(serializer, def);
        def.goals = serializer->reading ? NEW(Goal, def.goal_count) : goals;
        serialize_raw(serializer, (Goal *)def.goals, def.goal_count * sizeof(Goal));
        if (serializer->reading)
            ARRAY_PUSH(&world->emitters, def);
    }
}

static void serialize_views(Views *views, Serializer *serializer)
{
    size_t count = serialize_count(serializer, views->all.count, sizeof(View));
    for (size_t i = 0; i < count; i++) {
        View view = serializer->reading ? (View){0} : views->all.items[i];
        SERIALIZE_RAW(serializer, view);
        if (serializer->reading)
            views_put(views, &view);
    }
}

static void keep(World *world, Serializer *serializer)
{
    steering_serialize(world->steering, serializer);
    crowd_serialize(&world->crowd, serializer);
    grid_serialize(&world->grid,
                   serializer); /* an order to follow the crowd reads the last step's */
    if (world->proxy)
        proxy_serialize(world->proxy, serializer);
    serialize_agents(world, serializer);
    serialize_emitters(world, serializer);
    serialize_views(&world->views, serializer);
    SERIALIZE_ARRAY(serializer, &world->groups.squares);
    if (serializer->reading && world->groups.squares.count > 0)
        groups_index(&world->groups);

    SERIALIZE_ARRAY(serializer, &world->contacts.records);
    SERIALIZE_ARRAY(serializer, &world->contacts.touching);
    SERIALIZE_ARRAY(serializer, &world->holders.ids);
    SERIALIZE_ARRAY(serializer, &world->holders.blockades);
    SERIALIZE_RAW(serializer, world->holders.next_frame);
    SERIALIZE_RAW(serializer, world->holders.changed);
    SERIALIZE_ARRAY(serializer, &world->alarms);
    SERIALIZE_ARRAY(serializer, &world->entering);
    SERIALIZE_ARRAY(serializer, &world->leaving);
    SERIALIZE_RAW(serializer, world->frame);
    SERIALIZE_ARRAY(serializer, &world->events);
    SERIALIZE_RAW(serializer, world->events_shown);
    SERIALIZE_RAW(serializer, world->present);
    SERIALIZE_RAW(serializer, world->busy);
    SERIALIZE_RAW(serializer, world->ordered);
    SERIALIZE_RAW(serializer, world->had_proxy_time);
    SERIALIZE_RAW(serializer, world->checksum);
    SERIALIZE_RAW(serializer, world->step_seconds);
}

void world_save_exact(const World *world, Serializer *serializer)
{
    const Serializer *history = &world->history.serializer;
    serialize_text(serializer, &(const char *){WORLD_FINGERPRINT}, NULL);
    serialize_raw(serializer, history->bytes, serialize_count(serializer, history->size, 1));
    keep((World *)world, serializer);
}

static World *create_by_history(const WorldDef *def, Serializer *serializer, Error *error)
{
    size_t size = serialize_count(serializer, 0, 1);
    Serializer history = serializer_reading(serializer->bytes + serializer->at, size);
    serializer->at += size;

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

static bool check_fingerprint(Serializer *serializer, Error *error)
{
    Arena arena = {0};
    const char *fingerprint = "";
    serialize_text(serializer, &fingerprint, &arena);
    bool same = strcmp(fingerprint, WORLD_FINGERPRINT) == 0;
    arena_free(&arena);
    return same || error_set(error, ERROR_STATE, "another build made the checkpoint");
}

World *world_restore_exact(const WorldDef *def, Serializer *serializer, Error *error)
{
    World *world =
        check_fingerprint(serializer, error) ? create_by_history(def, serializer, error) : NULL;
    if (!world)
        return NULL;
    keep(world, serializer);
    if (serializer->broken) {
        error_set(error, ERROR_INVALID, "the checkpoint is cut short");
        world_destroy(world);
        return NULL;
    }
    history_set_blockades(world);
    return world;
}
