#include "steer/control.h"

static void declare_state(Crowd *crowd, uint32_t slot)
{
    const SteeredAgent *agent = &crowd->agent[slot];
    PublicState *own = &crowd->public_state[slot];
    own->priority = agent->params.priority;
    own->stopped = agent->target.speed == 0;
    own->firm = ignores_others(agent) || (agent->params.holds && own->stopped);
}

void steering_send(Crowd *crowd, uint32_t slot, const MoveTarget *target)
{
    SteeredAgent *agent = &crowd->agent[slot];
    if (agent->target.speed == 0)
        agent->progress = (Progress){.pace = 1};
    agent->target = *target;
    crowd->highest_speed = maxf(crowd->highest_speed, target->speed);
    crowd->cold[slot].detour_until = 0;
    crowd->cold[slot].best_distance = INFINITY;
    crowd->public_state[slot].horizon = INFINITY;
    if (target->speed == 0 || target_is_driven(&agent->target))
        agent->passage = PASSAGE_NONE;
    corridor_forget(&crowd->path[slot].corridor);
    declare_state(crowd, slot);
    crowd->woken[slot] = true;
}

void steering_set_params(Crowd *crowd, uint32_t slot, AgentParams params)
{
    crowd->agent[slot].params = params;
    declare_state(crowd, slot);
}

void steering_insert(Crowd *crowd, uint32_t id, const Handover *handover, Random random)
{
    uint32_t slot = crowd_add(crowd, id, handover->position, handover->params.radius);
    crowd->heading[slot] = handover->heading;
    crowd->velocity[slot] = handover->velocity;
    crowd->desire[slot] = vec_scale(handover->heading, handover->target.speed);
    crowd->cold[slot].random = random;
    crowd->agent[slot].params = handover->params;
    steering_send(crowd, slot, &handover->target);
    crowd->path[slot].corridor = handover->corridor;
    if (handover->corridor.count > 0)
        crowd->path[slot].target = corridor_next_point(&handover->corridor);
}

Handover steering_remove(Crowd *crowd, uint32_t slot)
{
    SteeredAgent *agent = &crowd->agent[slot];
    Handover handover = {crowd->position[slot], crowd->velocity[slot], crowd->heading[slot],
                         agent->params,         agent->target,         crowd->path[slot].corridor};
    crowd->path[slot].corridor = (PathCorridor){0};
    crowd_remove(crowd, slot);
    return handover;
}

void steering_copy_agent(const Crowd *from, uint32_t slot, Crowd *to)
{
    uint32_t copy = crowd_add(to, from->id[slot], from->position[slot], from->radius[slot]);
    for (int i = 0; i < CROWD_COLUMNS; i++)
        memcpy(crowd_item(&to->columns[i], copy), crowd_item(&from->columns[i], slot),
               from->columns[i].size);
    corridor_unshare(&to->path[copy].corridor);
    to->largest_radius = from->largest_radius;
    to->highest_speed = from->highest_speed;
}

void steering_teleport(Crowd *crowd, uint32_t slot, Vec2 position)
{
    crowd->position[slot] = position;
    crowd->agent[slot].wall_gap = 0;
    corridor_forget(&crowd->path[slot].corridor);
}

void steering_note_walls(Crowd *crowd, Box bounds)
{
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        float gap = vec_distance(box_nearest(bounds, crowd->position[slot]), crowd->position[slot]);
        /* The walls of a disc stand a little outside it, hence the half. */
        crowd->agent[slot].wall_gap =
            minf(crowd->agent[slot].wall_gap, maxf(gap / 2 - crowd->radius[slot], 0));
    }
}

void steering_reroute(Crowd *crowd, const Ground *ground)
{
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        PathCorridor *corridor = &crowd->path[slot].corridor;
        if (corridor_is_touched(corridor, ground, crowd->position[slot], crowd->radius[slot]))
            corridor_forget(corridor);
    }
}
