/* The exact part of a checkpoint: all of World but its scratch, and what its layers keep. */
#include "world/checkpoint.h"

#include "agent/fields.h"
#include "world/state.h"

/* A change to the size of a stored struct is noticed by itself. Raise this for any other change to
 * what the bytes mean, such as members that swap places. */
#define LAYOUT 1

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
            serialize_items(serializer, agent->goal_block, agent->goal_count, sizeof(Goal));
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
        serialize_items(serializer, (Goal *)def.goals, def.goal_count, sizeof(Goal));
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

static void serialize_world(World *world, Serializer *serializer)
{
    steering_serialize(world->steering, serializer);
    crowd_serialize(&world->crowd, serializer);
    grid_serialize(&world->grid, serializer); /* a goal to follow the crowd reads it */
    if (world->proxy)
        proxy_serialize(world->proxy, serializer);
    serialize_agents(world, serializer);
    serialize_emitters(world, serializer);
    serialize_views(&world->views, serializer);
    owners_serialize(&world->owners, serializer);
    SERIALIZE_ARRAY(serializer, &world->groups.squares);
    if (serializer->reading && world->groups.squares.count > 0)
        groups_index(&world->groups);

    SERIALIZE_ARRAY(serializer, &world->collisions.records);
    SERIALIZE_ARRAY(serializer, &world->collisions.touching);
    SERIALIZE_ARRAY(serializer, &world->holders.ids);
    SERIALIZE_RAW(serializer, world->holders.next_frame);
    SERIALIZE_RAW(serializer, world->holders.changed);
    SERIALIZE_ARRAY(serializer, &world->timers);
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

/* The agent's fields are counted because a new one may fit in padding, and change no size. */
static void serialize_version(Serializer *serializer)
{
    uint32_t ours[] = {SIMULATION_VERSION, LAYOUT, 0}, stored[COUNT_OF(ours)];
    while (AGENT_FIELDS[ours[2]].name)
        ours[2]++;
    serialize_raw(serializer, memcpy(stored, ours, sizeof ours), sizeof stored);
    serializer->broken |= memcmp(stored, ours, sizeof ours) != 0;
}

void world_save_exact(const World *world, Serializer *serializer)
{
    serialize_version(serializer);
    ground_save(world->ground, serializer);
    serialize_world((World *)world, serializer);
}

World *world_restore_exact(const WorldDef *def, Serializer *serializer, Error *error)
{
    serialize_version(serializer);
    World *world = world_begin(def, error);
    bool restored =
        world && world_take_ground(world, def, ground_restore(serializer, def->jobs, error), error);
    if (restored)
        serialize_world(world, serializer);
    if (restored && !serializer->broken)
        return world;
    if (serializer->broken)
        error_set(error, ERROR_STATE, "another build made the checkpoint, or it is cut short");
    world_destroy(world);
    return NULL;
}
