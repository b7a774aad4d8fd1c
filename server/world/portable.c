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

static void tape_goal(Tape *tape, Goal *goal)
{
    uint8_t kind = 0;
    while (GOAL_KINDS[kind] != goal->kind)
        kind++;
    tape_u8(tape, &kind);
    tape->broken |= kind >= COUNT_OF(GOAL_KINDS);
    goal->kind = GOAL_KINDS[tape->broken ? 0 : kind];
    tape_f32(tape, &goal->speed);
    tape_f32(tape, &goal->duration);
    tape_bool(tape, &goal->driven);

    GoalTarget target = goal_target(goal->kind);
    if (target == TARGET_BOX)
        tape_box(tape, &goal->box);
    else if (target == TARGET_AGENT)
        tape_u32(tape, &goal->agent);
    else if (target != TARGET_NONE)
        tape_vec(tape, &goal->point);
}

/* Goals that are read go in `room`, until its next use. */
static void tape_def(Tape *tape, AgentDef *def, Goals *room)
{
    tape_vec(tape, &def->position);
    tape_vec(tape, &def->direction);
    tape_f32(tape, &def->radius);
    tape_f32(tape, &def->speed);
    def->goal_count = tape_count(tape, def->goal_count, GOAL_BYTES);
    if (tape->reading)
        def->goals = memset(ARRAY_RESERVE(room, def->goal_count), 0, def->goal_count * sizeof(Goal));
    for (uint32_t i = 0; i < def->goal_count; i++)
        tape_goal(tape, (Goal *)&def->goals[i]);
}

static void tape_results(Tape *tape, Person *person)
{
    tape_u32(tape, &person->goals_missed);
    tape_bool(tape, &person->missed_since_order);
    tape_u32(tape, &person->encounters);
    tape_f64(tape, &person->tally.energy);
    tape_f32(tape, &person->tally.velocity_change);
    tape_u32(tape, &person->tally.frames);
    tape_vec(tape, &person->tally.velocity);
    tape_u32(tape, &person->collisions.count);
    if (person->collisions.count == 0)
        return;
    tape_u32(tape, &person->collisions.wall_count);
    tape_u32(tape, &person->collisions.longest_frames);
    tape_f32(tape, &person->collisions.deepest);
}

static void tape_person(Tape *tape, Person *person, Goals *room)
{
    tape_def(tape, &person->def, room);
    tape_u8(tape, &person->status);
    tape_u8(tape, &person->module);
    tape_u8(tape, (uint8_t *)&person->def.priority);
    tape_bool(tape, &person->def.holds);
    tape_bool(tape, &person->def.scripted);
    tape_vec(tape, &person->velocity);
    tape_u32(tape, &person->spawn_frame);
    tape_u32(tape, &person->despawn_frame);
    tape_u32(tape, &person->arrival_frame);
    tape_u32(tape, &person->goal_end_frame);
    tape_u32(tape, &person->emitter);
    tape_u64(tape, &person->random);
    tape_results(tape, person);
}

static void tape_totals(Tape *tape, Totals *totals)
{
    tape_u32(tape, &totals->frame);
    tape_u64(tape, &totals->checksum);
    tape_u64(tape, &totals->counts.agent_steps);
    tape_u64(tape, &totals->counts.guard_trims);
    tape_f64(tape, &totals->step_seconds);
    tape_bool(tape, &totals->had_proxy_time);
}

static void tape_view(Tape *tape, View *view)
{
    tape_u32(tape, &view->id);
    tape_box(tape, &view->box);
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
                .goals = agent->goals,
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

static void save_setting(const World *world, Tape *tape)
{
    ObstacleId obstacles = tape_count(tape, obstacles_id_limit(world->obstacles), 1);
    for (ObstacleId id = 0; id < obstacles; id++) {
        const Shape *present = obstacles_shape(world->obstacles, id);
        Shape shape = present ? *present : (Shape){.removed = true};
        tape_shape(tape, &shape, NULL);
    }
    Totals totals = {world->frame, world->checksum, steering_counts(world->steering),
                     world->step_seconds, world->had_proxy_time};
    tape_totals(tape, &totals);

    uint8_t modules = 0;
    while (steering_module_name(modules))
        modules++;
    tape_u8(tape, &modules);
    for (uint8_t module = 0; module < modules; module++)
        tape_text(tape, &(const char *){steering_module_name(module)}, NULL);
}

void world_save_portable(const World *world, Tape *tape)
{
    tape_u32(tape, &(uint32_t){FORMAT});
    save_setting(world, tape);
    tape_count(tape, world->agents.count, AGENT_BYTES);
    tape_count(tape, world->emitters.count, EMITTER_BYTES);
    for (size_t i = 0; i < world->emitters.count; i++)
        tape_def(tape, &world->emitters.items[i], NULL);
    for (AgentId id = 0; id < world->agents.count; id++) {
        Person person = person_of(world, id);
        tape_person(tape, &person, NULL);
    }
    tape_count(tape, world->views.all.count, VIEW_BYTES);
    for (size_t i = 0; i < world->views.all.count; i++)
        tape_view(tape, &world->views.all.items[i]);
}

/* ---- Restoring ---- */

/* What is put back once an agent has entered and set out. */
typedef struct Past {
    Vec2 velocity;
    uint32_t spawn_frame, encounters;
} Past;

typedef struct Restore {
    World *world;
    Tape *tape;
    Error *error;
    uint8_t modules[UINT8_MAX], module_count;
    AgentId agent_count;
    Past *pasts;
    Goals room;
} Restore;

static bool check_tape(const Restore *restore)
{
    return !restore->tape->broken ||
           error_set(restore->error, ERROR_INVALID, "it is cut short or damaged");
}

static bool restore_totals(const Restore *restore)
{
    World *world = restore->world;
    Totals totals = {0};
    tape_totals(restore->tape, &totals);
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
    tape_u8(restore->tape, &restore->module_count);
    for (uint8_t i = 0; known && i < restore->module_count; i++) {
        const char *name = "";
        tape_text(restore->tape, &name, &arena);
        known = check_tape(restore) &&
                steering_find_module(name, &restore->modules[i], restore->error);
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
    tape_def(restore->tape, &def, &restore->room);
    if (!check_def(restore, &def, true))
        return false;
    def.goals = memcpy(NEW(Goal, def.goal_count), def.goals, def.goal_count * sizeof(Goal));
    ARRAY_PUSH(&restore->world->emitters, def);
    return true;
}

static bool check_person(const Restore *restore, const Person *person)
{
    if (!check_def(restore, &person->def, person->status != AGENT_GONE))
        return false;
    /* A module may hurry an agent past its desired speed. */
    return (person->status <= AGENT_GONE && person->module < restore->module_count &&
            person->emitter <= restore->world->emitters.count &&
            vec_length(person->velocity) <= 4 * AGENT_SPEED_MAX) ||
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
        agent->goals[0].duration =
            end > world->frame ? (float)(end - world->frame) * world->frame_seconds : 0;
}

static bool restore_person(Restore *restore)
{
    World *world = restore->world;
    Person person = {.def = agent_def_default()};
    tape_person(restore->tape, &person, &restore->room);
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
    for (uint32_t left = tape_count(restore->tape, 0, VIEW_BYTES); left > 0; left--) {
        View view = {0};
        tape_view(restore->tape, &view);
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
    restore->agent_count = tape_count(restore->tape, 0, AGENT_BYTES);
    if (restore->agent_count > WORLD_AGENT_LIMIT)
        return error_set(restore->error, ERROR_LIMIT, "it has too many agents");
    restore->pasts = NEW(Past, restore->agent_count);
    for (uint32_t i = 0, count = tape_count(restore->tape, 0, EMITTER_BYTES); i < count; i++)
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
    tape_u32(restore->tape, &format);
    if (format > FORMAT)
        return error_set(restore->error, ERROR_INVALID,
                         "a newer throng wrote it (format %u; this build reads up to %u)", format,
                         FORMAT);
    Scenario scenario = {0};
    history_read_start(restore->tape, &scenario);
    def.scenario = &scenario;
    restore->world = check_tape(restore) ? world_create(&def, restore->error) : NULL;
    scenario_free(&scenario);
    return restore->world != NULL;
}

World *world_restore_portable(const WorldDef *def, Tape *tape, Error *error)
{
    Restore restore = {.tape = tape, .error = error};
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
