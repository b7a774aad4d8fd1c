/* The exact part of a checkpoint: all of World but its scratch, and what its layers keep. */
#include "world/checkpoint.h"

#include "world/state.h"

/* Addresses mean nothing to a reader, and should not be in a file. */
static void keep_agents(World *world, Tape *tape)
{
    world->agents.count = tape_count(tape, world->agents.count, sizeof(Agent));
    ARRAY_RESERVE(&world->agents, world->agents.count);
    for (Agent *agent = world->agents.items; agent < world->agents.items + world->agents.count;
         agent++) {
        Goal *goals = tape->reading ? NULL : agent->goals;
        agent->goals = NULL;
        tape_raw(tape, agent, sizeof *agent);
        agent->goals = tape->reading && agent->goal_count ? NEW(Goal, agent->goal_count) : goals;
        tape_raw(tape, agent->goals, agent->goal_count * sizeof(Goal));
    }
}

static void keep_emitters(World *world, Tape *tape)
{
    size_t count = tape_count(tape, world->emitters.count, sizeof(AgentDef));
    for (size_t i = 0; i < count; i++) {
        AgentDef def = tape->reading ? (AgentDef){0} : world->emitters.items[i];
        const Goal *goals = def.goals;
        def.goals = NULL;
        TAPE_RAW(tape, def);
        def.goals = tape->reading ? NEW(Goal, def.goal_count) : goals;
        tape_raw(tape, (Goal *)def.goals, def.goal_count * sizeof(Goal));
        if (tape->reading)
            ARRAY_PUSH(&world->emitters, def);
    }
}

static void keep_views(Views *views, Tape *tape)
{
    size_t count = tape_count(tape, views->all.count, sizeof(View));
    for (size_t i = 0; i < count; i++) {
        View view = tape->reading ? (View){0} : views->all.items[i];
        TAPE_RAW(tape, view);
        if (tape->reading)
            views_put(views, &view);
    }
}

static void keep(World *world, Tape *tape)
{
    steering_keep(world->steering, tape);
    crowd_keep(&world->crowd, tape);
    grid_keep(&world->grid, tape); /* an order to follow the crowd reads the last step's */
    if (world->proxy)
        proxy_keep(world->proxy, tape);
    keep_agents(world, tape);
    keep_emitters(world, tape);
    keep_views(&world->views, tape);

    TAPE_ARRAY(tape, &world->contacts.records);
    TAPE_ARRAY(tape, &world->contacts.touching);
    TAPE_ARRAY(tape, &world->holders.ids);
    TAPE_ARRAY(tape, &world->holders.blockades);
    TAPE_RAW(tape, world->holders.next_frame);
    TAPE_RAW(tape, world->holders.changed);
    TAPE_ARRAY(tape, &world->alarms);
    TAPE_ARRAY(tape, &world->entering);
    TAPE_ARRAY(tape, &world->leaving);
    TAPE_RAW(tape, world->frame);
    TAPE_ARRAY(tape, &world->events);
    TAPE_RAW(tape, world->events_shown);
    TAPE_RAW(tape, world->present);
    TAPE_RAW(tape, world->busy);
    TAPE_RAW(tape, world->had_proxy_time);
    TAPE_RAW(tape, world->checksum);
    TAPE_RAW(tape, world->step_seconds);
}

void world_save_exact(const World *world, Tape *tape)
{
    const Tape *history = &world->history.tape;
    tape_text(tape, &(const char *){WORLD_FINGERPRINT}, NULL);
    tape_raw(tape, history->bytes, tape_count(tape, history->size, 1));
    keep((World *)world, tape);
}

static World *create_by_history(const WorldDef *def, Tape *tape, Error *error)
{
    size_t size = tape_count(tape, 0, 1);
    Tape history = tape_to_read(tape->bytes + tape->at, size);
    tape->at += size;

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

static bool check_fingerprint(Tape *tape, Error *error)
{
    Arena arena = {0};
    const char *fingerprint = "";
    tape_text(tape, &fingerprint, &arena);
    bool same = strcmp(fingerprint, WORLD_FINGERPRINT) == 0;
    arena_free(&arena);
    return same || error_set(error, ERROR_STATE, "another build made the checkpoint");
}

World *world_restore_exact(const WorldDef *def, Tape *tape, Error *error)
{
    World *world = check_fingerprint(tape, error) ? create_by_history(def, tape, error) : NULL;
    if (!world)
        return NULL;
    keep(world, tape);
    if (tape->broken) {
        error_set(error, ERROR_INVALID, "the checkpoint is cut short");
        world_destroy(world);
        return NULL;
    }
    history_set_blockades(world);
    return world;
}
