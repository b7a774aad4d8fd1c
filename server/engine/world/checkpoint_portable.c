/* The portable part of a checkpoint: tagged sections of tagged records (base/record.h). Its layout
 * is a promise. A new field or section takes a new tag, and every older checkpoint still reads.
 *
 * Format 1 has the same sections and fields without their tags, in the orders listed here.
 *
 * A restored agent is defined and let in like a new one, and then given its saved state. Routes,
 * the modules' state and turns at passages are worked out afresh. */
#include "world/checkpoint.h"

#include "agent/fields.h"
#include "world/admission.h"
#include "world/agents.h"

enum {
    FORMAT_UNTAGGED = 1,
    FORMAT = 2,
};

_Static_assert(GOAL_IDLE == 9 && AGENT_GONE == 3, "these enums are stored: add at their ends");

typedef struct SavedGoal {
    Goal goal; /* but for its kind and its union, which are below */
    uint8_t kind;
    Vec2 point;
    Box box;
    AgentId agent;
} SavedGoal;

/* An emitter is saved as one of these too, with only the definition. */
typedef struct SavedAgent {
    AgentDef def; /* as it is now; its module is a place in the checkpoint's list of modules */
    uint8_t status;
    Vec2 velocity;
    uint32_t spawn_frame, despawn_frame, arrival_frame, goal_end_frame;
    uint32_t emitter, goals_missed, encounters;
    bool missed_since_order;
    uint64_t random;
    Tally tally;
    Collisions collisions;
} SavedAgent;

typedef struct Totals {
    uint32_t frame;
    uint64_t checksum;
    SteeringCounts counts;
    double step_seconds;
    bool had_proxy_time;
} Totals;

// clang-format off
#define GOAL(tag, member) RECORD_FIELD(tag, SavedGoal, member)
static const RecordField GOAL_FIELDS[] = {
    GOAL(1, kind),  GOAL(2, goal.speed), GOAL(3, goal.duration), GOAL(4, goal.driven),
    GOAL(5, point), GOAL(6, box),        GOAL(7, agent),         {0},
};
static const uint8_t UNTAGGED_GOAL[] = {1, 2, 3, 4, 0};
static const uint8_t UNTAGGED_TARGET[][2] = {
    [TARGET_POINT] = {5}, [TARGET_DIRECTION] = {5}, [TARGET_BOX] = {6}, [TARGET_AGENT] = {7},
};

/* These follow AGENT_FIELDS, which has the tags below 128. */
#define STATE(tag, member) RECORD_FIELD(tag, SavedAgent, member)
static const RecordField STATE_FIELDS[] = {
    STATE(128, status),                    STATE(129, def.params.module),
    STATE(130, velocity),                  STATE(131, spawn_frame),
    STATE(132, despawn_frame),             STATE(133, arrival_frame),
    STATE(134, goal_end_frame),            STATE(135, emitter),
    STATE(136, random),                    STATE(137, goals_missed),
    STATE(138, missed_since_order),        STATE(139, encounters),
    STATE(140, tally.energy),              STATE(141, tally.velocity_change),
    STATE(142, tally.frames),              STATE(143, tally.velocity),
    STATE(144, collisions.count),          STATE(145, collisions.wall_count),
    STATE(146, collisions.longest_frames), STATE(147, collisions.deepest),
    {0},
};
static const uint8_t UNTAGGED_START[] = {1, 2, 3, 4, 0}; /* the goals come next */
static const uint8_t UNTAGGED_STATE[] = {
    128, 129, 8, 9, 10, 130, 131, 132, 133, 134, 135, 136, 137, 138, 139, 140, 141, 142, 143, 144, 0,
};
static const uint8_t UNTAGGED_COLLISIONS[] = {145, 146, 147, 0}; /* unless their count is 0 */

#define TOTAL(tag, member) RECORD_FIELD(tag, Totals, member)
static const RecordField TOTALS_FIELDS[] = {
    TOTAL(1, frame),              TOTAL(2, checksum),     TOTAL(3, counts.agent_steps),
    TOTAL(4, counts.guard_trims), TOTAL(5, step_seconds), TOTAL(6, had_proxy_time), {0},
};
static const uint8_t UNTAGGED_TOTALS[] = {1, 2, 3, 4, 5, 6, 0};

static const RecordField VIEW_FIELDS[] = {RECORD_FIELD(1, View, id), RECORD_FIELD(2, View, box), {0}};
static const uint8_t UNTAGGED_VIEW[] = {1, 2, 0};
// clang-format on

/* What is put back once an agent has entered and set out. */
typedef struct LateState {
    Vec2 velocity;
    uint32_t spawn_frame, encounters;
} LateState;

/* One checkpoint, while it is saved or restored. */
typedef struct Transfer {
    World *world;
    Serializer *serializer;
    uint32_t format;
    RecordField agent_fields[UINT8_MAX];
    SavedAgent usual_agent;

    /* For restoring. */
    const WorldDef *def;
    Error *error;
    uint8_t modules[UINT8_MAX], module_count;
    AgentId agent_count;
    ARRAY(LateState) late; /* by id */
    ARRAY(Goal) goals;     /* of the agent being read */
    Arena arena;
} Transfer;

static void begin(Transfer *transfer)
{
    RecordField *next = transfer->agent_fields;
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        *next++ = field->member;
    memcpy(next, STATE_FIELDS, sizeof STATE_FIELDS);
    transfer->usual_agent = (SavedAgent){agent_def_default(), .despawn_frame = NEVER,
                                         .arrival_frame = NEVER, .goal_end_frame = NEVER};
    transfer->format = FORMAT;
    serialize_u32(transfer->serializer, &transfer->format);
}

static void transfer_record(Transfer *transfer, const RecordField *table, const uint8_t *untagged,
                            void *record, const void *defaults)
{
    if (transfer->format == FORMAT_UNTAGGED)
        record_read_untagged(transfer->serializer, table, untagged, record);
    else
        serialize_record(transfer->serializer, table, record, defaults, &transfer->arena);
}

/* ---- Saving ---- */

static const SavedGoal USUAL_GOAL = {.goal = {.speed = GOAL_SPEED_DEFAULT, .duration = INFINITY}};

static void save_agent(Transfer *transfer, SavedAgent agent)
{
    transfer_record(transfer, transfer->agent_fields, NULL, &agent, &transfer->usual_agent);
    serialize_count(transfer->serializer, agent.def.goal_count, 1);
    for (uint32_t i = 0; i < agent.def.goal_count; i++) {
        const Goal *goal = &agent.def.goals[i];
        SavedGoal saved = {*goal, .kind = (uint8_t)goal->kind};
        GoalTarget target = goal_target(goal->kind);
        if (target == TARGET_BOX)
            saved.box = goal->box;
        else if (target == TARGET_AGENT)
            saved.agent = goal->agent;
        else if (target != TARGET_NONE)
            saved.point = goal->point;
        transfer_record(transfer, GOAL_FIELDS, NULL, &saved, &USUAL_GOAL);
    }
}

static SavedAgent describe_agent(const World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    AgentReport report = world_agent(world, id);
    return (SavedAgent){
        .def = {agent->params, report.position, agents_heading(world, id), agent->start_speed,
                .despawn_time = INFINITY, .goals = agent_goals(agent),
                .goal_count = agent->goal_count},
        .status = agent->status,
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

static void save_obstacles(Transfer *transfer)
{
    const Obstacles *obstacles = world_obstacles(transfer->world);
    ObstacleId count = obstacles_id_limit(obstacles);
    Shape *shapes = ARENA_NEW(&transfer->arena, Shape, count);
    for (ObstacleId id = 0; id < count; id++) {
        const Shape *present = obstacles_shape(obstacles, id);
        shapes[id] = present ? *present : (Shape){.removed = true};
    }
    shapes_write(transfer->serializer, shapes, count);
}

static void save_totals(Transfer *transfer)
{
    const World *world = transfer->world;
    Totals totals = {world->frame, world->checksum, steering_counts(world->steering),
                     world->step_seconds, world->had_proxy_time};
    transfer_record(transfer, TOTALS_FIELDS, NULL, &totals, &(Totals){0});
}

static void save_modules(Transfer *transfer)
{
    uint8_t modules = 0;
    while (steering_module_name(modules))
        modules++;
    serialize_u8(transfer->serializer, &modules);
    for (uint8_t module = 0; module < modules; module++)
        serialize_text(transfer->serializer, &(const char *){steering_module_name(module)}, NULL);
}

static void save_agents(Transfer *transfer)
{
    const World *world = transfer->world;
    serialize_count(transfer->serializer, world->agents.count, 1);
    serialize_count(transfer->serializer, world->emitters.count, 1);
    for (size_t i = 0; i < world->emitters.count; i++)
        save_agent(transfer, (SavedAgent){.def = world->emitters.items[i]});
    for (AgentId id = 0; id < world->agents.count; id++)
        save_agent(transfer, describe_agent(world, id));
}

static void save_views(Transfer *transfer)
{
    const ViewList *views = world_views(transfer->world);
    serialize_count(transfer->serializer, views->count, 1);
    for (size_t i = 0; i < views->count; i++)
        transfer_record(transfer, VIEW_FIELDS, NULL, &views->items[i], &(View){0});
}

static void save_owners(Transfer *transfer)
{
    owners_serialize(&transfer->world->owners, transfer->serializer);
}

/* ---- Restoring ---- */

static bool check_intact(const Transfer *transfer)
{
    return !transfer->serializer->broken ||
           error_set(transfer->error, ERROR_INVALID,
                     "it is cut short or damaged, or has a field that only a newer throng knows");
}

static bool restore_obstacles(Transfer *transfer)
{
    size_t count;
    const Shape *shapes = shapes_read(transfer->serializer, &count, &transfer->arena);
    const WorldDef *def = transfer->def;
    Error *error = transfer->error;
    return check_intact(transfer) &&
           world_take_ground(transfer->world, def, ground_create(shapes, count, def->jobs, error),
                             error);
}

static bool restore_totals(Transfer *transfer)
{
    World *world = transfer->world;
    Totals totals = {0};
    transfer_record(transfer, TOTALS_FIELDS, UNTAGGED_TOTALS, &totals, NULL);
    world->frame = totals.frame;
    world->checksum = totals.checksum;
    world->step_seconds = totals.step_seconds;
    world->had_proxy_time = totals.had_proxy_time;
    steering_set_counts(world->steering, totals.counts);
    if (world->proxy)
        proxy_start_at(world->proxy, totals.frame);
    return totals.frame < NEVER || error_set(transfer->error, ERROR_INVALID, "it has no frame");
}

static bool restore_modules(Transfer *transfer)
{
    serialize_u8(transfer->serializer, &transfer->module_count);
    for (uint8_t i = 0; i < transfer->module_count; i++) {
        const char *name = "";
        serialize_text(transfer->serializer, &name, &transfer->arena);
        if (!check_intact(transfer) ||
            !steering_find_module(name, &transfer->modules[i], transfer->error))
            return false;
    }
    return true;
}

static Goal read_goal(Transfer *transfer)
{
    SavedGoal saved = USUAL_GOAL;
    transfer_record(transfer, GOAL_FIELDS, UNTAGGED_GOAL, &saved, NULL);
    transfer->serializer->broken |= saved.kind >= GOAL_KIND_COUNT;
    saved.goal.kind = transfer->serializer->broken ? GOAL_IDLE : saved.kind;
    GoalTarget target = goal_target(saved.goal.kind);
    if (transfer->format == FORMAT_UNTAGGED)
        transfer_record(transfer, GOAL_FIELDS, UNTAGGED_TARGET[target], &saved, NULL);
    if (target == TARGET_BOX)
        saved.goal.box = saved.box;
    else if (target == TARGET_AGENT)
        saved.goal.agent = saved.agent;
    else
        saved.goal.point = saved.point;
    return saved.goal;
}

/* The goals are valid until the next call. Unlike a new agent, a restored agent may be in a wall,
 * as it can be with the guard off. */
static bool read_agent(Transfer *transfer, bool is_emitter, SavedAgent *agent)
{
    const RecordField *fields = transfer->agent_fields;
    AgentDef *def = &agent->def;
    *agent = transfer->usual_agent;
    transfer_record(transfer, fields, UNTAGGED_START, agent, NULL);
    def->goal_count = serialize_count(transfer->serializer, 0, 1);
    transfer->goals.count = 0;
    while (transfer->goals.count < def->goal_count && transfer->goals.count < WORLD_GOAL_LIMIT)
        ARRAY_PUSH(&transfer->goals, read_goal(transfer));
    def->goals = ARRAY_RESERVE(&transfer->goals, 1);
    def->steering = NULL;
    def->emitter = false;
    if (transfer->format == FORMAT_UNTAGGED && !is_emitter) {
        transfer_record(transfer, fields, UNTAGGED_STATE, agent, NULL);
        if (agent->collisions.count > 0)
            transfer_record(transfer, fields, UNTAGGED_COLLISIONS, agent, NULL);
    }
    World *world = transfer->world;
    Error *error = transfer->error;
    return check_intact(transfer) &&
           agents_check_goals(def->goals, def->goal_count, transfer->agent_count, error) &&
           agent_def_check(def, error) &&
           ((agent->status == AGENT_GONE && !is_emitter) ||
            ground_prepare_radius(world->ground, def->params.radius, error));
}

/* A module may hurry an agent past its desired speed. */
static bool is_a_velocity(Vec2 velocity)
{
    return vec_length(velocity) <= 4 * AGENT_SPEED_MAX;
}

static bool check_state(const Transfer *transfer, const SavedAgent *saved)
{
    const Tally *tally = &saved->tally;
    if (!isfinite(tally->energy) || !isfinite(tally->velocity_change) ||
        !isfinite(saved->collisions.deepest) || !is_a_velocity(tally->velocity))
        return error_set(transfer->error, ERROR_INVALID, "its results are out of range");
    return (saved->status <= AGENT_GONE && saved->def.params.module < transfer->module_count &&
            saved->emitter <= transfer->world->emitters.count && is_a_velocity(saved->velocity)) ||
           error_set(transfer->error, ERROR_INVALID,
                     "its status, steering, emitter or velocity is out of range");
}

static void restore_state(World *world, Agent *agent, const SavedAgent *saved)
{
    agent->spawn_frame = saved->spawn_frame;
    agent->despawn_frame = saved->despawn_frame;
    agent->arrival_frame = saved->arrival_frame;
    agent->emitter = saved->emitter;
    agent->goals_missed = (uint16_t)saved->goals_missed;
    agent->missed_since_order = saved->missed_since_order;
    agent->random.state = saved->random;
    agent->tally = saved->tally;
    if (saved->collisions.count > 0) {
        ARRAY_PUSH(&world->collisions.records, saved->collisions);
        agent->collisions = (uint32_t)world->collisions.records.count;
    }
    uint32_t end = saved->goal_end_frame;
    if (saved->status == AGENT_WALKING && agent->goal_count > 0 && end != NEVER)
        agent_goals(agent)->duration =
            end > world->frame ? (float)(end - world->frame) * world->frame_seconds : 0;
}

static bool restore_agent(Transfer *transfer)
{
    World *world = transfer->world;
    SavedAgent saved;
    if (!read_agent(transfer, false, &saved) || !check_state(transfer, &saved))
        return false;
    saved.def.spawn_time = saved.def.despawn_time = INFINITY;
    AgentId id = agents_define(world, &saved.def);
    Agent *agent = &world->agents.items[id];
    agent->params.module = transfer->modules[saved.def.params.module];
    restore_state(world, agent, &saved);
    ARRAY_PUSH(&transfer->late, (LateState){saved.velocity, saved.spawn_frame, saved.encounters});
    if (saved.status == AGENT_GONE) {
        agents_remove(world, id);
        return true;
    }
    agents_set_timer(world, id, agent->despawn_frame);
    if (saved.status == AGENT_PENDING)
        agents_set_timer(world, id, agent->spawn_frame);
    else
        ARRAY_PUSH(&world->entering, id);
    return true;
}

static bool restore_agents(Transfer *transfer)
{
    transfer->agent_count = serialize_count(transfer->serializer, 0, 1);
    if (transfer->agent_count > WORLD_AGENT_LIMIT)
        return error_set(transfer->error, ERROR_LIMIT, "it has too many agents");
    uint32_t emitters = serialize_count(transfer->serializer, 0, 1);
    for (uint32_t i = 0; i < emitters; i++) {
        SavedAgent emitter;
        if (!read_agent(transfer, true, &emitter))
            return error_prefix(transfer->error, "emitter %u", i);
        agents_add_emitter(transfer->world, &emitter.def);
    }
    for (AgentId id = 0; id < transfer->agent_count; id++)
        if (!restore_agent(transfer))
            return error_prefix(transfer->error, "agent %u", id);
    admit_agents(transfer->world, true);
    return true;
}

/* The views come after the agents, so that unseen agents who overlap are placed as on promotion. */
static bool restore_views(Transfer *transfer)
{
    for (uint32_t left = serialize_count(transfer->serializer, 0, 1); left > 0; left--) {
        View view = {0};
        transfer_record(transfer, VIEW_FIELDS, UNTAGGED_VIEW, &view, NULL);
        Command command = {COMMAND_SET_VIEW, .view = {view.id, view.box}};
        if (!world_apply(transfer->world, &command, NULL, transfer->error))
            return false;
    }
    return true;
}

static bool restore_owners(Transfer *transfer)
{
    owners_serialize(&transfer->world->owners, transfer->serializer);
    return owners_check(&transfer->world->owners, transfer->agent_count, transfer->error);
}

static void restore_late_state(const Transfer *transfer)
{
    World *world = transfer->world;
    for (AgentId id = 0; id < transfer->late.count; id++) {
        const LateState *late = &transfer->late.items[id];
        world->agents.items[id].spawn_frame = late->spawn_frame;
        uint32_t slot = crowd_slot(&world->crowd, id);
        if (slot != SLOT_NONE)
            world->crowd.velocity[slot] = late->velocity;
        if (world->proxy && late->encounters > 0)
            proxy_set_encounters(world->proxy, id, late->encounters);
    }
    world->events.count = 0;
    world_index_crowd(world);
}

/* ---- The sections ---- */

/* By tag, which is also their order. The tag 0 ends a checkpoint. */
static const struct {
    void (*save)(Transfer *transfer);
    bool (*restore)(Transfer *transfer);
} SECTIONS[] = {
    [1] = {save_obstacles, restore_obstacles}, [2] = {save_totals, restore_totals},
    [3] = {save_modules, restore_modules},     [4] = {save_agents, restore_agents},
    [5] = {save_views, restore_views},         [6] = {save_owners, restore_owners},
};

enum {
    LAST_UNTAGGED_SECTION = 5
};

void world_save_portable(const World *world, Serializer *serializer)
{
    Transfer transfer = {.world = (World *)world, .serializer = serializer};
    begin(&transfer);
    for (size_t tag = 1; tag < COUNT_OF(SECTIONS); tag++) {
        serialize_u8(serializer, &(uint8_t){(uint8_t)tag});
        SECTIONS[tag].save(&transfer);
    }
    serialize_u8(serializer, &(uint8_t){0});
    arena_free(&transfer.arena);
}

static bool restore_sections(Transfer *transfer)
{
    if (transfer->format > FORMAT)
        return error_set(transfer->error, ERROR_INVALID,
                         "a newer throng wrote it (format %u; this build reads up to %u)",
                         transfer->format, FORMAT);
    for (uint8_t last = 0, tag;; last = tag) {
        tag = last < LAST_UNTAGGED_SECTION ? last + 1 : 0;
        if (transfer->format != FORMAT_UNTAGGED)
            serialize_u8(transfer->serializer, &tag);
        /* The first section makes the ground that the others need. */
        transfer->serializer->broken |=
            last == 0 ? tag != 1 : tag >= COUNT_OF(SECTIONS) || (tag > 0 && tag <= last);
        if (!check_intact(transfer))
            return false;
        if (tag == 0)
            return true;
        if (!SECTIONS[tag].restore(transfer))
            return false;
    }
}

World *world_restore_portable(const WorldDef *def, Serializer *serializer, Error *error)
{
    Transfer transfer = {world_begin(def, error), serializer, .def = def, .error = error};
    begin(&transfer);
    if (transfer.world && restore_sections(&transfer)) {
        restore_late_state(&transfer);
    } else {
        error_prefix(error, "the checkpoint");
        world_destroy(transfer.world);
        transfer.world = NULL;
    }
    ARRAY_FREE(&transfer.late);
    ARRAY_FREE(&transfer.goals);
    arena_free(&transfer.arena);
    return transfer.world;
}
