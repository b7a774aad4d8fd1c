#include "world/agents.h"

#include "base/heap.h"

bool agents_check_goals(const Goal *goals, uint32_t count, AgentId id_limit, Error *error)
{
    if (count > WORLD_GOAL_LIMIT)
        return error_set(error, ERROR_LIMIT, "%u goals are more than the limit of %u", count,
                         WORLD_GOAL_LIMIT);
    for (uint32_t i = 0; i < count; i++) {
        if (!goal_check(&goals[i], error))
            return error_prefix(error, "goal %u", i);
        if (goal_target(goals[i].kind) == TARGET_AGENT && goals[i].agent >= id_limit)
            return error_set(error, ERROR_NOT_FOUND, "goal %u: there is no agent %u", i,
                             goals[i].agent);
    }
    return true;
}

void agent_append_goals(Agent *agent, const Goal *goals, uint32_t count)
{
    if (count == 0)
        return;
    uint32_t total = agent->goal_count + count;
    if (agent->goal_count > 1) {
        RESIZE(agent->goal_block, total);
    } else if (total > 1) {
        Goal *block = NEW(Goal, total);
        block[0] = agent->only_goal;
        agent->goal_block = block;
    }
    agent->goal_count = (uint16_t)total;
    memcpy(agent_goals(agent) + total - count, goals, count * sizeof *goals);
    agent->arrival_frame = NEVER;
}

void agent_clear_goals(Agent *agent)
{
    if (agent->goal_count > 1)
        free(agent->goal_block);
    agent->only_goal = (Goal){0};
    agent->goal_count = 0;
    if (!agent->awaits_turn)
        agent->review_frame = NEVER;
}

Goal agent_take_first_goal(Agent *agent)
{
    Goal *goals = agent_goals(agent), first = goals[0];
    memmove(goals, goals + 1, --agent->goal_count * sizeof(Goal));
    if (agent->goal_count == 1) {
        agent->only_goal = goals[0];
        free(goals);
    }
    return first;
}

static bool check_def(const World *world, const AgentDef *def, AgentId id_limit, Error *error)
{
    uint8_t module;
    if (!agent_def_check(def, error) ||
        !agents_check_goals(def->goals, def->goal_count, id_limit, error) ||
        (def->steering && !steering_find_module(def->steering, &module, error)))
        return false;
    return !ground_is_solid(world->ground, def->position) ||
           error_set(error, ERROR_INVALID, "its start (%g, %g) is inside a wall", def->position.x,
                     def->position.y);
}

bool agents_prepare(World *world, const AgentDef *defs, size_t count, size_t *refused, Error *error)
{
    for (*refused = 0; *refused < count; ++*refused)
        if (!check_def(world, &defs[*refused], (AgentId)(world->agents.count + count), error))
            return false;
    float *radii = NEW(float, count);
    for (size_t i = 0; i < count; i++)
        radii[i] = defs[i].params.radius;
    bool prepared = ground_prepare(world->ground, radii, count, refused, error);
    free(radii);
    return prepared;
}

uint32_t agents_add_emitter(World *world, const AgentDef *def)
{
    AgentDef kept = *def;
    Goal *goals = NEW(Goal, def->goal_count);
    kept.goals = memcpy(goals, def->goals, def->goal_count * sizeof *goals);
    kept.steering = NULL; /* the emitter's next agent takes the last one's module */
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
        .params = def->params,
        .start_speed = def->speed,
        .spawn_frame = world_frame_after(world, def->spawn_time),
        .despawn_frame = world_frame_after(world, def->despawn_time),
        .arrival_frame = NEVER,
        .review_frame = NEVER,
        .emitter = def->emitter && def->goal_count > 0 ? agents_add_emitter(world, def) : 0,
        .status = AGENT_PENDING,
    };
    agent.params.module = world->module;
    Error ignored;
    if (def->steering)
        steering_find_module(def->steering, &agent.params.module, &ignored);
    agent_append_goals(&agent, def->goals, def->goal_count);
    ARRAY_PUSH(&world->agents, agent);
    world->busy++;

    if (agent.spawn_frame <= world->frame)
        ARRAY_PUSH(&world->entering, id);
    else
        agents_set_timer(world, id, agent.spawn_frame);
    agents_set_timer(world, id, agent.despawn_frame);
    return id;
}

void agents_remove(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    if (agent->status == AGENT_GONE)
        return;
    if (agent_is_present(agent))
        agents_emit(world, EVENT_LEFT, id, 0);
    if (world_is_unseen(world, id)) {
        Handover last = proxy_remove(world->proxy, id);
        agent->position = last.position;
        corridor_free(&last.corridor);
    } else if (agent_is_present(agent)) {
        ARRAY_PUSH(&world->leaving, id);
    }
    agent_clear_goals(agent);
    agents_set_status(world, id, AGENT_GONE);
    agents_note_holder(world, id);
}

void agents_drop_removed(World *world)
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

void agents_set_params(World *world, AgentId id, AgentParams params)
{
    world->agents.items[id].params = params;
    uint32_t slot = crowd_slot(&world->crowd, id);
    if (slot != SLOT_NONE)
        steering_set_params(&world->crowd, slot, params);
    else if (world_is_unseen(world, id))
        proxy_set_params(world->proxy, id, params);
    agents_note_holder(world, id);
}

void agents_send(World *world, AgentId id, const MoveTarget *target)
{
    if (!world_is_unseen(world, id))
        steering_send(&world->crowd, crowd_slot(&world->crowd, id), target);
    else if (proxy_send(world->proxy, id, target))
        agents_emit(world, EVENT_WAYPOINT, id, 0);
    world->agents.items[id].stands = target->speed == 0;
    agents_note_holder(world, id);
}

Vec2 agents_position(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot != SLOT_NONE            ? world->crowd.position[slot]
           : world_is_unseen(world, id) ? proxy_position(world->proxy, id)
                                        : world->agents.items[id].position;
}

Vec2 agents_velocity(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot != SLOT_NONE            ? world->crowd.velocity[slot]
           : world_is_unseen(world, id) ? proxy_velocity(world->proxy, id)
                                        : world->agents.items[id].tally.velocity;
}

Vec2 agents_heading(const World *world, AgentId id)
{
    uint32_t slot = crowd_slot(&world->crowd, id);
    return slot != SLOT_NONE            ? world->crowd.heading[slot]
           : world_is_unseen(world, id) ? proxy_heading(world->proxy, id)
                                        : world->agents.items[id].heading;
}

void agents_emit(World *world, EventKind kind, AgentId id, uint32_t other)
{
    ARRAY_PUSH(&world->events, (Event){kind, id, agents_position(world, id), other});
}

void agents_note_holder(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    bool blocks = agent_is_blockade(agent);
    world->holders.changed |= blocks || agent->is_holder;
    if (blocks && !agent->is_holder) {
        agent->is_holder = true;
        ARRAY_PUSH(&world->holders.ids, id);
    }
}

static bool is_sooner(const void *first, const void *second)
{
    const Timer *a = first, *b = second;
    return a->frame != b->frame ? a->frame < b->frame : a->agent < b->agent;
}

void agents_set_timer(World *world, AgentId id, uint32_t frame)
{
    Timer timer = {frame, id};
    if (frame != NEVER)
        HEAP_PUSH(&world->timers, &timer, is_sooner);
}

bool agents_take_due_timer(World *world, Timer *timer)
{
    if (world->timers.count == 0 || world->timers.items[0].frame > world->frame)
        return false;
    *timer = world->timers.items[0];
    HEAP_DROP_FIRST(&world->timers, is_sooner);
    return true;
}
