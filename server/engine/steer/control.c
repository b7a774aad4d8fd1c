#include "steer/control.h"

static void declare_state(SteeredAgent *walker)
{
    PublicState *stance = &walker->stance;
    stance->priority = walker->params.priority;
    stance->stopped = walker->target.speed == 0;
    stance->firm = keeps_its_line(walker) || (walker->params.holds && stance->stopped);
}

void steering_send(Crowd *crowd, uint32_t slot, const MoveTarget *target)
{
    SteeredAgent *walker = &crowd->walker[slot];
    if (walker->target.speed == 0)
        walker->patience = (Patience){.pace = 1};
    walker->target = *target;
    crowd->highest_speed = maxf(crowd->highest_speed, target->speed);
    walker->way.detour_until = 0;
    walker->best_distance = INFINITY;
    walker->stance.horizon = INFINITY;
    if (target->speed == 0 || target_is_driven(&walker->target))
        walker->turn.state = TURN_NONE;
    corridor_forget(&walker->way.corridor);
    declare_state(walker);
    crowd->roused[slot] = true;
}

void steering_set_params(Crowd *crowd, uint32_t slot, AgentParams params)
{
    crowd->walker[slot].params = params;
    declare_state(&crowd->walker[slot]);
}

void steering_insert(Crowd *crowd, uint32_t id, const Handover *handover, Random random)
{
    uint32_t slot = crowd_add(crowd, id, handover->position, handover->params.radius);
    crowd->heading[slot] = handover->heading;
    crowd->velocity[slot] = handover->velocity;
    crowd->desire[slot] = vec_scale(handover->heading, handover->target.speed);
    SteeredAgent *walker = &crowd->walker[slot];
    walker->random = random;
    walker->params = handover->params;
    steering_send(crowd, slot, &handover->target);
    walker->way.corridor = handover->corridor;
    if (handover->corridor.count > 0)
        walker->way.target = corridor_next_point(&handover->corridor);
}

Handover steering_remove(Crowd *crowd, uint32_t slot)
{
    SteeredAgent *walker = &crowd->walker[slot];
    Handover handover = {crowd->position[slot], crowd->velocity[slot], crowd->heading[slot],
                         walker->params,        walker->target,        walker->way.corridor};
    walker->way.corridor = (PathCorridor){0};
    crowd_remove(crowd, slot);
    return handover;
}

void steering_copy_agent(const Crowd *from, uint32_t slot, Crowd *to)
{
    uint32_t copy = crowd_add(to, from->id[slot], from->position[slot], from->radius[slot]);
    to->velocity[copy] = from->velocity[slot];
    to->heading[copy] = from->heading[slot];
    to->desire[copy] = from->desire[slot];
    to->walker[copy] = from->walker[slot];
    corridor_unshare(&to->walker[copy].way.corridor);
    memcpy(crowd_mind(to, copy), crowd_mind(from, slot), from->mind_size);
    to->largest_radius = from->largest_radius;
    to->highest_speed = from->highest_speed;
}

void steering_teleport(Crowd *crowd, uint32_t slot, Vec2 position)
{
    crowd->position[slot] = position;
    crowd->walker[slot].wall_gap = 0;
    corridor_forget(&crowd->walker[slot].way.corridor);
}

void steering_note_walls(Crowd *crowd, Box bounds)
{
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        float gap = vec_distance(box_nearest(bounds, crowd->position[slot]), crowd->position[slot]);
        /* The walls of a disc stand a little outside it, hence the half. */
        crowd->walker[slot].wall_gap =
            minf(crowd->walker[slot].wall_gap, maxf(gap / 2 - crowd->radius[slot], 0));
    }
}

void steering_reroute(Crowd *crowd, const Ground *ground)
{
    for (uint32_t slot = 0; slot < crowd->count; slot++) {
        PathCorridor *corridor = &crowd->walker[slot].way.corridor;
        if (corridor_is_touched(corridor, ground, crowd->position[slot], crowd->radius[slot]))
            corridor_forget(corridor);
    }
}
