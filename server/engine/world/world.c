#include "world/world.h"

#include <string.h>

#include "base/clock.h"
#include "base/phase.h"
#include "world/agents.h"
#include "world/changes.h"
#include "world/contacts.h"
#include "world/detail.h"
#include "world/goals.h"

_Static_assert(WORLD_AGENT_LIMIT <= CROWD_ID_LIMIT, "every id must fit a ShortId");

#define FRAME_SECONDS_MIN 0.001f
#define FRAME_SECONDS_MAX 0.25f

/* Agents drift a cell or two out of order in this many frames. */
#define FRAMES_BETWEEN_SORTS 64

#define FRAMES_BETWEEN_GROUPINGS 32

/* Room for more than this, as when a crowd has entered, is given back. */
#define EVENTS_KEPT 16384

#define GRAIN 1024

/* Set beside steering's notices. */
enum {
    NOTICE_TOUCHING = 128
};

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

static bool build_layers(World *world, const WorldDef *def, const Scenario *scenario, Error *error)
{
    SteeringDef steering = {def->settings,      def->setting_count, def->model, def->model_size,
                            def->frame_seconds, def->guard,         def->jobs};
    world->steering = steering_create(&steering, error);
    if (!world->steering || !steering_find_module(def->steering, &world->module, error))
        return false;
    world->obstacles =
        obstacles_create(scenario->obstacles.items, scenario->obstacles.count, error);
    if (!world->obstacles)
        return false;
    world->nav = nav_create(world->obstacles, def->jobs);
    history_begin(world, scenario->obstacles.items, scenario->obstacles.count);

    ProxyDef proxy = {def->settings,    def->setting_count, def->seed,     def->frame_seconds,
                      world->obstacles, world->nav,         &world->views, def->jobs};
    if (def->detail == DETAIL_FULL)
        return proxy_check(&proxy, error);
    world->proxy = proxy_create(&proxy, error);
    return world->proxy != NULL;
}

static bool populate(World *world, const Scenario *scenario, Error *error)
{
    AgentId count = (AgentId)scenario->agents.count;
    ARRAY_RESERVE(&world->agents, count);
    ARRAY_RESERVE(&world->entering, count);
    for (AgentId id = 0; id < count; id++) {
        if (!agents_check(world, &scenario->agents.items[id], count, error))
            return error_prefix(error, "agent %u", id);
        agents_define(world, &scenario->agents.items[id]);
    }
    world_index_crowd(world);
    agents_admit(world, true);
    changes_update_blockades(world);
    world->events_shown = world->events.count;
    return true;
}

World *world_create(const WorldDef *def, Error *error)
{
    static const Scenario empty;
    const Scenario *scenario = def->scenario ? def->scenario : &empty;
    if (!check_def(def, error))
        return NULL;

    World *world = NEW(World, 1);
    world->seed = def->seed;
    world->frame_seconds = def->frame_seconds;
    world->agents_stay = def->agents_stay;
    world->jobs = def->jobs;
    crowd_init(&world->crowd, steering_mind_size());
    if (build_layers(world, def, scenario, error) && populate(world, scenario, error))
        return world;
    world_destroy(world);
    return NULL;
}

void world_destroy(World *world)
{
    if (!world)
        return;
    for (size_t i = 0; i < world->agents.count; i++)
        goals_clear(&world->agents.items[i]);
    for (size_t i = 0; i < world->emitters.count; i++)
        free((Goal *)world->emitters.items[i].goals);
    ARRAY_FREE(&world->agents);
    ARRAY_FREE(&world->emitters);
    ARRAY_FREE(&world->alarms);
    ARRAY_FREE(&world->entering);
    ARRAY_FREE(&world->leaving);
    ARRAY_FREE(&world->holders.ids);
    ARRAY_FREE(&world->holders.blockades);
    ARRAY_FREE(&world->sighted);
    ARRAY_FREE(&world->flock);
    ARRAY_FREE(&world->events);
    ARRAY_FREE(&world->contacts.records);
    ARRAY_FREE(&world->contacts.touching);
    free(world->history.serializer.bytes);
    views_free(&world->views);
    occupancy_free(&world->occupancy);
    proxy_destroy(world->proxy);
    nav_scratch_destroy(world->path_scratch);
    nav_destroy(world->spare_nav);
    groups_free(&world->groups);
    grid_free(&world->grid);
    crowd_free(&world->crowd);
    steering_destroy(world->steering);
    if (world->nav)
        nav_destroy(world->nav);
    if (world->obstacles)
        obstacles_destroy(world->obstacles);
    free(world);
}

void world_emit(World *world, EventKind kind, AgentId id, uint32_t other)
{
    ARRAY_PUSH(&world->events, (Event){kind, id, agents_position(world, id), other});
}

uint32_t world_frame_after(const World *world, float seconds)
{
    double frame = world->frame + floor((double)seconds / world->frame_seconds + 0.5);
    return frame < NEVER ? (uint32_t)frame : NEVER;
}

void world_index_crowd(World *world)
{
    Discs discs = crowd_discs(&world->crowd);
    grid_rebuild(&world->grid, &discs, world->jobs);
}

/* Events that commands caused since the last step belong to the coming frame. */
static void drop_shown_events(World *world)
{
    world->events.count -= world->events_shown;
    if (world->events.count == 0 && world->events.capacity > EVENTS_KEPT)
        ARRAY_FREE(&world->events);
    else if (world->events.count > 0)
        memmove(world->events.items, world->events.items + world->events_shown,
                world->events.count * sizeof(Event));
}

static void arrange_crowd(World *world)
{
    if (world->crowd.count > 0 || world->grid.count > 0)
        world_index_crowd(world);
    if (world->frame % FRAMES_BETWEEN_GROUPINGS == 1)
        groups_find(&world->groups, &world->crowd, &world->grid, world->obstacles);
    if (world->frame % FRAMES_BETWEEN_SORTS != 1)
        return;
    crowd_reorder(&world->crowd, world->grid.index, world->jobs);
    for (uint32_t entry = 0; entry < world->grid.count; entry++)
        world->grid.index[entry] = entry;
}

static void steer_crowd(World *world)
{
    Scene scene = {&world->crowd,
                   &world->grid,
                   world->obstacles,
                   world->nav,
                   world->frame,
                   world->frame_seconds,
                   world->groups.squares.count ? &world->groups : NULL};
    steering_step(world->steering, &scene);
}

static uint64_t bits_of(Vec2 v)
{
    uint64_t bits;
    memcpy(&bits, &v, sizeof bits);
    return bits;
}

typedef struct Survey {
    World *world;
    float longest_move;
    _Atomic uint64_t hash; /* a sum, so the order of the agents does not matter */
} Survey;

static void survey_agents(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    Survey *survey = context;
    const World *world = survey->world;
    const Crowd crowd = world->crowd;
    Agent *agents = world->agents.items;
    uint64_t hash = 0;
    for (uint32_t slot = (uint32_t)begin; slot < end; slot++) {
        if (slot + PREFETCH_SLOTS < crowd.count) {
            Tally *later = &agents[crowd.id[slot + PREFETCH_SLOTS]].tally;
            __builtin_prefetch(later, 1);
            __builtin_prefetch(&later->velocity, 1);
            __builtin_prefetch(&crowd.body[slot + PREFETCH_SLOTS]);
        }
        tally_move(&agents[crowd.id[slot]].tally, crowd.body[slot].position, crowd.position[slot],
                   world->frame_seconds);
        hash += random_mix(random_mix(bits_of(crowd.position[slot]) + crowd.id[slot]) ^
                           bits_of(crowd.velocity[slot]));
        Contact contacts[CONTACT_CAPACITY];
        if ((crowd.notice[slot] & NOTICE_CLOSE) &&
            contacts_find(world, slot, survey->longest_move, contacts) > 0)
            crowd.notice[slot] |= NOTICE_TOUCHING;
    }
    survey->hash += hash;
}

static void measure(World *world)
{
    const Crowd *crowd = &world->crowd;
    Survey survey = {world, steering_longest_move(world->steering), 0};
    jobs_run(world->jobs, crowd->count, GRAIN, survey_agents, &survey);
    world->checksum = random_mix(world->checksum + world->frame) ^ survey.hash;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (crowd->notice[slot] & NOTICE_TOUCHING)
            contacts_report(world, crowd->id[slot]);
    contacts_settle(world, survey.longest_move);
}

static void advance_goals(World *world)
{
    const Crowd *crowd = &world->crowd;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (crowd->notice[slot] & (NOTICE_ARRIVED | NOTICE_STRANDED))
            goals_errand_over(world, crowd->id[slot], crowd->notice[slot] & NOTICE_ARRIVED);
}

void world_step(World *world)
{
    double start = clock_seconds();
    phase_enter(PHASE_ARRANGE);
    drop_shown_events(world);
    agents_clear_away(world);
    changes_update_blockades(world);
    world->frame++;
    world->ordered = 0;

    arrange_crowd(world);
    steer_crowd(world);
    phase_enter(PHASE_MEASURE);
    measure(world);
    phase_enter(PHASE_GOALS);
    advance_goals(world);
    phase_enter(PHASE_PROXY);
    detail_advance_proxy(world);
    phase_enter(PHASE_GOALS);
    agents_ring_alarms(world);
    agents_admit(world, false);
    phase_enter(PHASE_PROXY);
    detail_demote(world);
    phase_enter(PHASE_NONE);

    world->events_shown = world->events.count;
    world->step_seconds += clock_seconds() - start;
}

Frame world_frame(const World *world)
{
    const Crowd *crowd = &world->crowd;
    return (Frame){
        .number = world->frame,
        .count = crowd->count,
        .id = crowd->id,
        .position = crowd->position,
        .velocity = crowd->velocity,
        .heading = crowd->heading,
        .radius = crowd->radius,
        .events = world->events.items,
        .event_count = world->events_shown,
    };
}

AgentReport world_agent(const World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    uint32_t slot = crowd_slot(&world->crowd, id);
    bool steered = slot != SLOT_NONE;
    return (AgentReport){
        .status = agent->status,
        .steered = steered && agent_is_present(agent),
        .position = agents_position(world, id),
        .velocity = agents_velocity(world, id),
        .radius = agent->radius,
        .goals_left = agent->goal_count,
        .goals_missed = agent->goals_missed,
        .spawn_frame = agent->spawn_frame,
        .arrival_frame = agent->arrival_frame == NEVER ? FRAME_NEVER : agent->arrival_frame,
        .tally = agent->tally,
        .collisions = agent->collisions ? world->contacts.records.items[agent->collisions - 1]
                                        : (Collisions){0},
        .encounters = world->proxy ? proxy_encounters(world->proxy, id) : 0,
    };
}

WorldStats world_stats(const World *world)
{
    SteeringCounts counts = steering_counts(world->steering);
    return (WorldStats){
        .agents = (AgentId)world->agents.count,
        .present = world->present,
        .steered = world->crowd.count - (uint32_t)world->leaving.count,
        .busy = world->busy,
        .agent_steps = counts.agent_steps,
        .guard_trims = counts.guard_trims,
        .had_proxy_time = world->had_proxy_time,
        .step_seconds = world->step_seconds,
    };
}

size_t world_stepped_bytes(const World *world)
{
    return crowd_bytes(&world->crowd) + grid_bytes(&world->grid);
}

const Obstacles *world_obstacles(const World *world)
{
    return world->obstacles;
}

const Footstep *world_footstep(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot == SLOT_NONE ? NULL : steering_footstep(&world->crowd, slot);
}

void *world_steering_parameters(World *world)
{
    return steering_module_parameters(world->steering, world->module);
}

uint64_t world_checksum(const World *world)
{
    return world->checksum;
}
