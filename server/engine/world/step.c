/* One frame of a world, stage by stage. world_step, at the end, is the outline. */
#include "base/clock.h"
#include "base/phase.h"
#include "world/admission.h"
#include "world/agents.h"
#include "world/collisions.h"
#include "world/detail.h"
#include "world/goals.h"
#include "world/ground_changes.h"

/* Agents drift a cell or two out of order in this many frames. */
#define FRAMES_BETWEEN_SORTS 64

#define FRAMES_BETWEEN_GROUPINGS 32

/* The room for more events than this, as after a crowd has entered, is given back. */
#define EVENTS_KEPT 16384

#define GRAIN 1024

/* Set beside steering's notices. */
enum {
    NOTICE_TOUCHING = 128
};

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
        groups_find(&world->groups, &world->crowd, &world->grid, world->ground);
    if (world->frame % FRAMES_BETWEEN_SORTS != 1)
        return;
    crowd_reorder(&world->crowd, world->grid.index, world->jobs);
    for (uint32_t entry = 0; entry < world->grid.count; entry++)
        world->grid.index[entry] = entry;
}

static uint64_t bits_of(Vec2 v)
{
    uint64_t bits;
    memcpy(&bits, &v, sizeof bits);
    return bits;
}

typedef struct Measurement {
    World *world;
    float longest_move;
    _Atomic uint64_t hash; /* a sum, so the order of the agents does not matter */
} Measurement;

static void measure_agents(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    Measurement *measurement = context;
    const World *world = measurement->world;
    const Crowd crowd = world->crowd;
    Agent *agents = world->agents.items;
    uint64_t hash = 0;
    for (uint32_t slot = (uint32_t)begin; slot < end; slot++) {
        if (slot + PREFETCH_SLOTS < crowd.count) {
            Tally *later = &agents[crowd.id[slot + PREFETCH_SLOTS]].tally;
            __builtin_prefetch(later, 1);
            __builtin_prefetch(&later->velocity, 1);
            __builtin_prefetch(crowd_previous_position(&crowd, slot + PREFETCH_SLOTS));
        }
        tally_move(&agents[crowd.id[slot]].tally, *crowd_previous_position(&crowd, slot),
                   crowd.position[slot], world->frame_seconds);
        hash += random_mix(random_mix(bits_of(crowd.position[slot]) + crowd.id[slot]) ^
                           bits_of(crowd.velocity[slot]));
        Contact contacts[CONTACT_CAPACITY];
        if ((crowd.notice[slot] & NOTICE_CLOSE) &&
            collisions_find(world, slot, measurement->longest_move, contacts) > 0)
            crowd.notice[slot] |= NOTICE_TOUCHING;
    }
    measurement->hash += hash;
}

static void measure(World *world)
{
    const Crowd *crowd = &world->crowd;
    Measurement measurement = {world, steering_longest_move(world->steering), 0};
    jobs_run(world->jobs, crowd->count, GRAIN, measure_agents, &measurement);
    world->checksum = random_mix(world->checksum + world->frame) ^ measurement.hash;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (crowd->notice[slot] & NOTICE_TOUCHING)
            ARRAY_PUSH(&world->collisions.touching, crowd->id[slot]);
    collisions_settle(world, measurement.longest_move);
}

static void advance_goals(World *world)
{
    const Crowd *crowd = &world->crowd;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        if (crowd->notice[slot] & (NOTICE_ARRIVED | NOTICE_STRANDED))
            goals_target_done(world, crowd->id[slot], crowd->notice[slot] & NOTICE_ARRIVED);
}

static void attend_to_timers(World *world)
{
    for (Timer timer; agents_take_due_timer(world, &timer);) {
        const Agent *agent = &world->agents.items[timer.agent];
        if (timer.frame >= agent->despawn_frame)
            agents_remove(world, timer.agent);
        else if (agent->status == AGENT_PENDING && timer.frame == agent->spawn_frame)
            ARRAY_PUSH(&world->entering, timer.agent);
        else if (agent->status == AGENT_WALKING && timer.frame == agent->review_frame)
            goals_review(world, timer.agent);
    }
}

void world_step(World *world)
{
    double start = clock_seconds();
    phase_enter(PHASE_ARRANGE);
    drop_shown_events(world);
    agents_drop_removed(world);
    world_update_blockades(world);
    world->frame++;
    world->ordered = 0;

    arrange_crowd(world);
    StepContext context = world_step_context(world, &world->crowd, &world->grid, world->frame);
    steering_step(world->steering, &context);
    phase_enter(PHASE_MEASURE);
    measure(world);
    phase_enter(PHASE_GOALS);
    advance_goals(world);
    phase_enter(PHASE_PROXY);
    detail_advance_proxy(world);
    phase_enter(PHASE_GOALS);
    attend_to_timers(world);
    admit_agents(world, false);
    phase_enter(PHASE_PROXY);
    detail_demote(world);
    phase_enter(PHASE_NONE);

    world->events_shown = world->events.count;
    world->step_seconds += clock_seconds() - start;
}
