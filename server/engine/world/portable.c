/* The portable part of a checkpoint. Its layout is a promise: a change needs a new FORMAT, and the
 * reading of every older one stays.
 *
 * A restored agent is defined and let in like a new one, and then given its past. Routes, minds and
 * turns at passages are worked out afresh. */
#include "world/checkpoint.h"

#include "world/agents.h"
#include "world/goals.h"

enum {
    FORMAT = 1,
    /* The fewest bytes that one of each takes. */
    GOAL_BYTES = 10,
    AGENT_BYTES = 100,
    VIEW_BYTES = 20,
    EMITTER_BYTES = 28,
};

/* The stored numbers of these are their places here. */
static const GoalKind GOAL_KINDS[] = {
    GOAL_SEEK_POINT, GOAL_SEEK_BOX, GOAL_SEEK_AGENT,   GOAL_SEEK_GROUP, GOAL_FLEE_POINT,
    GOAL_FLEE_AGENT, GOAL_FLOW,     GOAL_FOLLOW_CROWD, GOAL_WANDER,     GOAL_IDLE,
};
_Static_assert(COUNT_OF(GOAL_KINDS) == GOAL_KIND_COUNT, "a new kind of goal goes at the end");
_Static_assert(AGENT_PENDING == 0 && AGENT_WALKING == 1 && AGENT_STOPPED == 2 && AGENT_GONE == 3,
               "these numbers are stored");

typedef ARRAY(Goal) Goals;

typedef struct Totals {
    uint32_t frame;
    uint64_t checksum;
    SteeringCounts counts;
    double step_seconds;
    bool had_proxy_time;
} Totals;

typedef struct Person {
    AgentDef def; /* as it is now; its times and its steering are not used */
    uint8_t status;
    uint8_t module; /* a place in the checkpoint's list of them */
    Vec2 velocity;
    uint32_t spawn_frame, despawn_frame, arrival_frame, goal_end_frame;
    uint32_t emitter, goals_missed, encounters;
    bool missed_since_order;
    uint64_t random;
    Tally tally;
    Collisions collisions;
} Person;

/* ---- The layout ---- */

static void serialize_goal(Serializer *serializer, Goal *goal)
{
    uint8_t kind = 0;
    while (GOAL_KINDS[kind] != goal->kind)
        kind++;
    serialize_u8(serializer, &kind);
    serializer->broken |= kind >= COUNT_OF(GOAL_KINDS);
    goal->kind = GOAL_KINDS[serializer->broken ? 0 : kind];
    serialize_f32(serializer, &goal->speed);
    serialize_f32(serializer, &goal->duration);
    serialize_bool(serializer, &goal->driven);

    GoalTarget target = goal_target(goal->kind);
    if (target == TARGET_BOX)
        serialize_box(serializer, &goal->box);
    else if (target == TARGET_AGENT)
        serialize_u32(serializer, &goal->agent);
    else if (target != TARGET_NONE)
        serialize_vec(serializer, &goal->point);
}

/* Goals that are read go in `room`, until its next use. */
static void serialize_def(Serializer *serializer, AgentDef *def, Goals *room)
{
    serialize_vec(serializer, &def->position);
    serialize_vec(serializer, &def->direction);
    serialize_f32(serializer, &def->radius);
    serialize_f32(serializer, &def->speed);
    def->goal_count = serialize_count(serializer, def->goal_count, GOAL_BYTES);
    if (serializer->reading)
        def->goals =
            memset(ARRAY_RESERVE(room, def->goal_count), 0, def->goal_count * sizeof(Goal));
    for (uint32_t i = 0; i < def->goal_count; i++)
        serialize_goal(serializer, (Goal *)&def->goals[i]);
}

static void serialize_results(Serializer *serializer, Person *person)
{
    serialize_u32(serializer, &person->goals_missed);
    serialize_bool(serializer, &person->missed_since_order);
    serialize_u32(serializer, &person->encounters);
    serialize_f64(serializer, &person->tally.energy);
    serialize_f32(serializer, &person->tally.velocity_change);
    serialize_u32(serializer, &person->tally.frames);
    serialize_vec(serializer, &person->tally.velocity);
    serialize_u32(serializer, &person->collisions.count);
    if (person->collisions.count == 0)
        return;
    serialize_u32(serializer, &person->collisions.wall_count);
    serialize_u32(serializer, &person->collisions.longest_frames);
    serialize_f32(serializer, &person->collisions.deepest);
}

static void serialize_person(Serializer *serializer, Person *person, Goals *room)
{
    serialize_def(serializer, &person->def, room);
    serialize_u8(serializer, &person->status);
    serialize_u8(serializer, &person->module);
    serialize_u8(serializer, (uint8_t *)&person->def.priority);
    serialize_bool(serializer, &person->def.holds);
    serialize_bool(serializer, &person->def.scripted);
    serialize_vec(serializer, &person->velocity);
    serialize_u32(serializer, &person->spawn_frame);
    serialize_u32(serializer, &person->despawn_frame);
    serialize_u32(serializer, &person->arrival_frame);
    serialize_u32(serializer, &person->goal_end_frame);
    serialize_u32(serializer, &person->emitter);
    serialize_u64(serializer, &person->random);
    serialize_results(serializer, person);
}

static void serialize_totals(Serializer *serializer, Totals *totals)
{
    serialize_u32(serializer, &totals->frame);
    serialize_u64(serializer, &totals->checksum);
    serialize_u64(serializer, &totals->counts.agent_steps);
    serialize_u64(serializer, &totals->counts.guard_trims);
    serialize_f64(serializer, &totals->step_seconds);
    serialize_bool(serializer, &totals->had_proxy_time);
}

static void serialize_view(Serializer *serializer, View *view)
{
    serialize_u32(serializer, &view->id);
    serialize_box(serializer, &view->box);
}

/* ---- Saving ---- */

static Person person_of(const World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    AgentReport report = world_agent(world, id);
    return (Person){
        .def = {.position = report.position,
                .direction = agents_heading(world, id),
                .radius = agent->radius,
                .speed = agent->start_speed,
                .priority = agent->conduct.priority,
                .holds = agent->conduct.holds,
                .scripted = agent->conduct.scripted,
                .goals = agent_goals(agent),
                .goal_count = agent->goal_count},
        .status = agent->status,
        .module = agent->conduct.module,
        .velocity = report.velocity,
        .spawn_frame = agent->spawn_frame,
        .despawn_frame = agent->despawn_frame,
        .arrival_frame = agent->arrival_frame,
        .goal_end_frame = agent->goal_end_frame,
        .emitter = agent->emitter,
        .goals_missed = agent->goals_missed,
        .encounters = report.encounters,
        .missed_since_order = agent->missed_since_order,
        .random = agent->random.state,
        .tally = report.tally,
        .collisions = report.collisions,
    };
}

static void save_setting(const World *world, Serializer *serializer)
{
    ObstacleId obstacles = serialize_count(serializer, obstacles_id_limit(world->obstacles), 1);
    for (ObstacleId id = 0; id < obstacles; id++) {
        const Shape *present = obstacles_shape(world->obstacles, id);
        Shape shape = present ? *present : (Shape){.removed = true};
        serialize_shape(serializer, &shape, NULL);
    }
    Totals totals = {world->frame, world->checksum, steering_counts(world->steering),
                     world->step_seconds, world->had_proxy_time};
    serialize_totals(serializer, &totals);

    uint8_t modules = 0;
    while (steering_module_name(modules))
        modules++;
    serialize_u8(serializer, &modules);
    for (uint8_t module = 0; module < modules; module++)
        serialize_text(serializer, &(const char *){steering_module_name(module)}, NULL);
}

void world_save_portable(const World *world, Serializer *serializer)
{
    serialize_u32(serializer, &(uint32_t){FORMAT});
    save_setting(world, serializer);
    serialize_count(serializer, world->agents.count, AGENT_BYTES);
    serialize_count(serializer, world->emitters.count, EMITTER_BYTES);
    for (size_t i = 0; i < world->emitters.count; i++)
        serialize_def(serializer, &world->emitters.items[i], NULL);
    for (AgentId id = 0; id < world->agents.count; id++) {
        Person person = person_of(world, id);
        serialize_person(serializer, &person, NULL);
    }
    serialize_count(serializer, world->views.all.count, VIEW_BYTES);
    for (size_t i = 0; i < world->views.all.count; i++)
        serialize_view(serializer, &world->views.all.items[i]);
}

/* ---- Restoring ---- */

/* What is put back once an agent has entered and set out. */
typedef struct Past {
    Vec2 velocity;
    uint32_t spawn_frame, encounters;
} Past;

typedef struct Restore {
    World *world;
    Serializer *serializer;
    Error *error;
    uint8_t modules[UINT8_MAX], module_count;
    AgentId agent_count;
    Past *pasts;
    Goals room;
} Restore;

static bool check_tape(const Restore *restore)
{
    return !restore->serializer->broken ||
           error_set(restore->error, ERROR_INVALID, "it is cut short or damaged");
}

static bool restore_totals(const Restore *restore)
{
    World *world = restore->world;
    Totals totals = {0};
    serialize_totals(restore->serializer, &totals);
    world->frame = totals.frame;
    world->checksum = totals.checksum;
    world->step_seconds = totals.step_seconds;
    world->had_proxy_time = totals.had_proxy_time;
    steering_set_counts(world->steering, totals.counts);
    if (world->proxy)
        proxy_start_at(world->proxy, totals.frame);
    return totals.frame < NEVER || error_set(restore->error, ERROR_INVALID, "it has no frame");
}

static bool restore_modules(Restore *restore)
{
    Arena arena = {0};
    bool known = true;
    serialize_u8(restore->serializer, &restore->module_count);
    for (uint8_t i = 0; known && i < restore->module_count; i++) {
        const char *name = "";
        serialize_text(restore->serializer, &name, &arena);
        known =
            check_tape(restore) && steering_find_module(name, &restore->modules[i], restore->error);
    }
    arena_free(&arena);
    return known;
}

/* Unlike a new agent it may be in a wall, as one can be with the guard off. */
static bool check_def(const Restore *restore, const AgentDef *def, bool walks)
{
    return check_tape(restore) && agent_def_check(def, restore->error) &&
           goals_check(def->goals, def->goal_count, restore->agent_count, restore->error) &&
           (!walks || history_prepare(restore->world, def->radius, restore->error));
}

static bool restore_emitter(Restore *restore)
{
    AgentDef def = agent_def_default();
    serialize_def(restore->serializer, &def, &restore->room);
    if (!check_def(restore, &def, true))
        return false;
    def.goals = memcpy(NEW(Goal, def.goal_count), def.goals, def.goal_count * sizeof(Goal));
    ARRAY_PUSH(&restore->world->emitters, def);
    return true;
}

/* A module may hurry an agent past its desired speed. */
static bool is_a_velocity(Vec2 velocity)
{
    return vec_length(velocity) <= 4 * AGENT_SPEED_MAX;
}

static bool check_person(const Restore *restore, const Person *person)
{
    if (!check_def(restore, &person->def, person->status != AGENT_GONE))
        return false;
    const Tally *tally = &person->tally;
    if (!isfinite(tally->energy) || !isfinite(tally->velocity_change) ||
        !isfinite(person->collisions.deepest) || !is_a_velocity(tally->velocity))
        return error_set(restore->error, ERROR_INVALID, "its results are out of range");
    return (person->status <= AGENT_GONE && person->module < restore->module_count &&
            person->emitter <= restore->world->emitters.count && is_a_velocity(person->velocity)) ||
           error_set(restore->error, ERROR_INVALID,
                     "its status, steering, emitter or velocity is out of range");
}

static void give_past(World *world, Agent *agent, const Person *person)
{
    agent->spawn_frame = person->spawn_frame;
    agent->despawn_frame = person->despawn_frame;
    agent->arrival_frame = person->arrival_frame;
    agent->emitter = person->emitter;
    agent->goals_missed = (uint16_t)person->goals_missed;
    agent->missed_since_order = person->missed_since_order;
    agent->random.state = person->random;
    agent->tally = person->tally;
    if (person->collisions.count > 0) {
        ARRAY_PUSH(&world->contacts.records, person->collisions);
        agent->collisions = (uint32_t)world->contacts.records.count;
    }
    uint32_t end = person->goal_end_frame;
    if (person->status == AGENT_WALKING && agent->goal_count > 0 && end != NEVER)
        agent_goals(agent)->duration =
            end > world->frame ? (float)(end - world->frame) * world->frame_seconds : 0;
}

static bool restore_person(Restore *restore)
{
    World *world = restore->world;
    Person person = {.def = agent_def_default()};
    serialize_person(restore->serializer, &person, &restore->room);
    if (!check_person(restore, &person))
        return false;

    person.def.spawn_time = INFINITY;
    AgentId id = agents_define(world, &person.def);
    Agent *agent = &world->agents.items[id];
    agent->conduct.module = restore->modules[person.module];
    give_past(world, agent, &person);
    restore->pasts[id] = (Past){person.velocity, person.spawn_frame, person.encounters};
    if (person.status == AGENT_GONE) {
        agents_dismiss(world, id);
        return true;
    }
    agents_set_alarm(world, id, agent->despawn_frame);
    if (person.status == AGENT_PENDING)
        agents_set_alarm(world, id, agent->spawn_frame);
    else
        ARRAY_PUSH(&world->entering, id);
    return true;
}

/* They come after the agents, so that travellers who overlap are placed as on any promotion. */
static bool restore_views(const Restore *restore)
{
    for (uint32_t left = serialize_count(restore->serializer, 0, VIEW_BYTES); left > 0; left--) {
        View view = {0};
        serialize_view(restore->serializer, &view);
        Command command = {COMMAND_SET_VIEW, .view = {view.id, view.box}};
        if (!world_apply(restore->world, &command, NULL, restore->error))
            return false;
    }
    return check_tape(restore);
}

static void put_back_pasts(const Restore *restore)
{
    World *world = restore->world;
    for (AgentId id = 0; id < restore->agent_count; id++) {
        const Past *past = &restore->pasts[id];
        world->agents.items[id].spawn_frame = past->spawn_frame;
        uint32_t slot = crowd_slot(&world->crowd, id);
        if (slot != SLOT_NONE)
            world->crowd.velocity[slot] = past->velocity;
        if (world->proxy && past->encounters > 0)
            proxy_set_encounters(world->proxy, id, past->encounters);
    }
    world->events.count = 0;
}

static bool restore_agents(Restore *restore)
{
    restore->agent_count = serialize_count(restore->serializer, 0, AGENT_BYTES);
    if (restore->agent_count > WORLD_AGENT_LIMIT)
        return error_set(restore->error, ERROR_LIMIT, "it has too many agents");
    restore->pasts = NEW(Past, restore->agent_count);
    for (uint32_t i = 0, count = serialize_count(restore->serializer, 0, EMITTER_BYTES); i < count;
         i++)
        if (!restore_emitter(restore))
            return error_prefix(restore->error, "emitter %u", i);
    for (AgentId id = 0; id < restore->agent_count; id++)
        if (!restore_person(restore))
            return error_prefix(restore->error, "agent %u", id);
    agents_admit(restore->world, true);
    if (!restore_views(restore))
        return false;
    put_back_pasts(restore);
    world_index_crowd(restore->world);
    return true;
}

static bool create_with_obstacles(Restore *restore, WorldDef def)
{
    uint32_t format = 0;
    serialize_u32(restore->serializer, &format);
    if (format > FORMAT) {
        error_set(restore->error, ERROR_INVALID,
                  "a newer throng wrote it (format %u; this build reads up to %u)", format, FORMAT);
        return false;
    }
    Scenario scenario = {0};
    history_read_start(restore->serializer, &scenario);
    def.scenario = &scenario;
    restore->world = check_tape(restore) ? world_create(&def, restore->error) : NULL;
    scenario_free(&scenario);
    return restore->world != NULL;
}

World *world_restore_portable(const WorldDef *def, Serializer *serializer, Error *error)
{
    Restore restore = {.serializer = serializer, .error = error};
    bool restored = create_with_obstacles(&restore, *def) && restore_totals(&restore) &&
                    restore_modules(&restore) && restore_agents(&restore);
    ARRAY_FREE(&restore.room);
    free(restore.pasts);
    if (restored)
        return restore.world;
    error_prefix(error, "the checkpoint");
    world_destroy(restore.world);
    return NULL;
}
