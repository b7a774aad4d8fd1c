#include "world/agents.h"

#include <string.h>

#include "world/changes.h"
#include "world/detail.h"
#include "world/goals.h"

bool agents_check(World *world, const AgentDef *def, AgentId id_limit, Error *error)
{
    uint8_t module;
    if (!agent_def_check(def, error) ||
        !goals_check(def->goals, def->goal_count, id_limit, error) ||
        (def->steering && !steering_find_module(def->steering, &module, error)))
        return false;
    if (obstacles_contain(world->obstacles, def->position))
        return error_set(error, ERROR_INVALID, "its start (%g, %g) is inside a wall",
                         def->position.x, def->position.y);
    return history_prepare(world, def->radius, error);
}

static uint32_t serialize_emitter(World *world, const AgentDef *def)
{
    AgentDef kept = *def;
    Goal *goals = NEW(Goal, def->goal_count);
    kept.goals = memcpy(goals, def->goals, def->goal_count * sizeof *goals);
    kept.steering = NULL; /* each agent hands its module on to the next */
    kept.emitter = false;
    kept.spawn_time = 0;
    ARRAY_PUSH(&world->emitters, kept);
    return (uint32_t)world->emitters.count;
}

AgentId agents_define(World *world, const AgentDef *def)
{
    AgentId id = (AgentId)world->agents.count;
    Agent agent = {
        .random = random_stream(world->seed, id),
        .position = def->position,
        .heading = vec_unit_or(def->direction, vec(0, 0)),
        .radius = def->radius,
        .start_speed = def->speed,
        .spawn_frame = world_frame_after(world, def->spawn_time),
        .despawn_frame = world_frame_after(world, def->despawn_time),
        .arrival_frame = NEVER,
        .review_frame = NEVER,
        .emitter = def->emitter && def->goal_count > 0 ? serialize_emitter(world, def) : 0,
        .conduct = {world->module, def->priority, def->holds, def->scripted},
        .status = AGENT_PENDING,
    };
    Error ignored;
    if (def->steering)
        steering_find_module(def->steering, &agent.conduct.module, &ignored);
    ARRAY_PUSH(&world->agents, agent);
    world->busy++;

    goals_append(world, id, def->goals, def->goal_count);
    if (agent.spawn_frame <= world->frame)
        ARRAY_PUSH(&world->entering, id);
    else
        agents_set_alarm(world, id, agent.spawn_frame);
    agents_set_alarm(world, id, agent.despawn_frame);
    return id;
}

static void enter(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    if (vec_length_squared(agent->heading) == 0)
        agent->heading = goals_first_direction(agent);
    detail_enter(world, id);
    agent->spawn_frame = world->frame;
    agents_set_status(world, id, AGENT_STOPPED);
    world_emit(world, EVENT_SPAWNED, id, 0);
}

static bool is_spot_taken(const Grid *grid, Vec2 position, float radius)
{
    GridScan scan = grid_scan(grid, position, radius + grid->largest_radius);
    while (grid_next(grid, &scan))
        for (uint32_t i = scan.begin; i < scan.end; i++)
            if (vec_distance(position, vec(grid->x[i], grid->y[i])) <
                radius + grid->radius[i] - COLLISION_DEPTH / 2)
                return true;
    return false;
}

/* Marks those who may enter: clear of the crowd, and of those before them in the queue who may. */
static void find_free_spots(World *world, bool *free_spot)
{
    uint32_t count = (uint32_t)world->entering.count;
    Vec2 *position = NEW(Vec2, count);
    float *radius = NEW(float, count);
    Discs discs = {count, position, position, radius, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const Agent *agent = &world->agents.items[world->entering.items[i]];
        position[i] = agent->position;
        radius[i] = agent->radius;
        discs.usual_radius = discs.largest_radius = maxf(discs.largest_radius, agent->radius);
    }
    Grid queue = {0};
    grid_rebuild(&queue, &discs, NULL);
    world_index_crowd(world);

    for (uint32_t i = 0; i < count; i++) {
        bool is_free = world->agents.items[world->entering.items[i]].status == AGENT_PENDING &&
                       !is_spot_taken(&world->grid, position[i], radius[i]) &&
                       !obstacles_contain(world->obstacles, position[i]) &&
                       !(world->proxy && proxy_overlaps(world->proxy, position[i],
                                                        radius[i] - COLLISION_DEPTH / 2));
        GridScan scan = grid_scan(&queue, position[i], radius[i] + queue.largest_radius);
        while (is_free && grid_next(&queue, &scan))
            for (uint32_t entry = scan.begin; is_free && entry < scan.end; entry++) {
                uint32_t other = queue.index[entry];
                is_free = !free_spot[other] || vec_distance(position[i], position[other]) >=
                                                   radius[i] + radius[other] - COLLISION_DEPTH / 2;
            }
        free_spot[i] = is_free;
    }
    grid_free(&queue);
    free(radius);
    free(position);
}

void agents_admit(World *world, bool regardless)
{
    size_t count = world->entering.count;
    if (count == 0)
        return;
    bool *free_spot = NEW(bool, count);
    if (!regardless)
        find_free_spots(world, free_spot);

    /* All enter before any sets out, since a goal may name one who comes later. */
    AgentIds entered = {0};
    ARRAY_RESERVE(&entered, count);
    ARRAY_RESERVE(&world->events, world->events.count + count);
    if (!world->proxy)
        crowd_reserve(&world->crowd, world->crowd.count + (uint32_t)count);
    world->entering.count = 0;
    for (size_t i = 0; i < count; i++) {
        AgentId id = world->entering.items[i];
        if (world->agents.items[id].status != AGENT_PENDING)
            continue;
        if (regardless || free_spot[i]) {
            enter(world, id);
            ARRAY_PUSH(&entered, id);
        } else {
            world->entering.items[world->entering.count++] = id;
        }
    }
    for (size_t i = 0; i < entered.count; i++)
        goals_begin(world, entered.items[i]);
    if (world->entering.count == 0)
        ARRAY_FREE(&world->entering);
    ARRAY_FREE(&entered);
    free(free_spot);
}

void agents_dismiss(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    if (agent->status == AGENT_GONE)
        return;
    if (agent_is_present(agent))
        world_emit(world, EVENT_LEFT, id, 0);
    if (detail_is_unseen(world, id))
        agent->position = proxy_remove(world->proxy, id).position;
    else if (agent_is_present(agent))
        ARRAY_PUSH(&world->leaving, id);
    goals_clear(agent);
    agents_set_status(world, id, AGENT_GONE);
    changes_note_agent(world, id);
}

void agents_clear_away(World *world)
{
    Crowd *crowd = &world->crowd;
    for (size_t i = 0; i < world->leaving.count; i++) {
        Agent *agent = &world->agents.items[world->leaving.items[i]];
        uint32_t slot = crowd_slot(crowd, world->leaving.items[i]);
        agent->position = crowd->position[slot];
        agent->heading = crowd->heading[slot];
        crowd_remove(crowd, slot);
        world->occupancy.current = false;
    }
    world->leaving.count = 0;
}

static bool is_busy(const Agent *agent)
{
    return agent->status == AGENT_PENDING || agent->status == AGENT_WALKING;
}

void agents_set_status(World *world, AgentId id, AgentStatus status)
{
    Agent *agent = &world->agents.items[id];
    world->present -= agent_is_present(agent);
    world->busy -= is_busy(agent);
    agent->status = (uint8_t)status;
    world->present += agent_is_present(agent);
    world->busy += is_busy(agent);
}

void agents_set_conduct(World *world, AgentId id, Conduct conduct)
{
    world->agents.items[id].conduct = conduct;
    uint32_t slot = crowd_slot(&world->crowd, id);
    if (slot != SLOT_NONE)
        steering_set_conduct(&world->crowd, slot, conduct);
    changes_note_agent(world, id);
}

void agents_send(World *world, AgentId id, const Errand *errand)
{
    if (detail_is_unseen(world, id)) {
        Trip trip = trip_of(errand);
        if (proxy_send(world->proxy, id, &trip))
            world_emit(world, EVENT_WAYPOINT, id, 0);
    } else {
        steering_send(&world->crowd, crowd_slot(&world->crowd, id), errand);
    }
    world->agents.items[id].stands = errand->speed == 0;
    changes_note_agent(world, id);
}

Vec2 agents_position(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot != SLOT_NONE             ? world->crowd.position[slot]
           : detail_is_unseen(world, id) ? proxy_position(world->proxy, id)
                                         : world->agents.items[id].position;
}

Vec2 agents_velocity(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot != SLOT_NONE             ? world->crowd.velocity[slot]
           : detail_is_unseen(world, id) ? proxy_peek(world->proxy, id).velocity
                                         : world->agents.items[id].tally.velocity;
}

Vec2 agents_heading(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot != SLOT_NONE             ? world->crowd.heading[slot]
           : detail_is_unseen(world, id) ? proxy_peek(world->proxy, id).heading
                                         : world->agents.items[id].heading;
}

static bool is_sooner(Alarm a, Alarm b)
{
    return a.frame != b.frame ? a.frame < b.frame : a.agent < b.agent;
}

void agents_set_alarm(World *world, AgentId id, uint32_t frame)
{
    if (frame == NEVER)
        return;
    Alarm alarm = {frame, id};
    ARRAY_PUSH(&world->alarms, alarm);
    Alarm *heap = world->alarms.items;
    size_t at = world->alarms.count - 1;
    for (; at > 0 && is_sooner(alarm, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = alarm;
}

static Alarm take_soonest_alarm(World *world)
{
    Alarm *heap = world->alarms.items;
    size_t count = --world->alarms.count, at = 0;
    Alarm soonest = heap[0], last = heap[count];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_sooner(heap[child + 1], heap[child]);
        if (!is_sooner(heap[child], last))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return soonest;
}

void agents_ring_alarms(World *world)
{
    while (world->alarms.count > 0 && world->alarms.items[0].frame <= world->frame) {
        Alarm alarm = take_soonest_alarm(world);
        const Agent *agent = &world->agents.items[alarm.agent];
        if (alarm.frame >= agent->despawn_frame)
            agents_dismiss(world, alarm.agent);
        else if (agent->status == AGENT_PENDING && alarm.frame == agent->spawn_frame)
            ARRAY_PUSH(&world->entering, alarm.agent);
        else if (agent->status == AGENT_WALKING && alarm.frame == agent->review_frame)
            goals_review(world, alarm.agent);
    }
}
