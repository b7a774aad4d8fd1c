/* The stages that step.c puts an agent through, before and after its module. Each writes only the
 * agent's own slot of the crowd. */
#pragma once

#include "steer/module.h"

/* Sets the view's aim and speed, for an agent that has somewhere to go. */
void wayfinding_aim(AgentView *view, Crowd *crowd, NavScratch *scratch);

/* Publishes the agent's rank and push. If the agent must give way, says how in the view. */
void right_of_way_settle(AgentView *view, Crowd *crowd);

/* Right of way for an agent that a player drives, which presses and gives way to no one. */
void right_of_way_insist(const AgentView *view, PublicState *own);

/* Part of right of way. `opposed`: someone near, who does not go the agent's way, is pressing. */
void progress_update(const AgentView *view, Crowd *crowd, bool opposed);

/* The position after the allowed move nearest to the wanted one. Sets `trimmed` if they differ. */
Vec2 guard_move(const Nearby *nearby, Vec2 position, Vec2 move, bool *trimmed);

/* NOTICE_ARRIVED, NOTICE_STRANDED or 0, for an agent with a target that has moved to `position`. */
uint8_t arrival_check(const AgentView *view, Crowd *crowd, Vec2 position);

static inline bool targets_share_area(const MoveTarget *a, const MoveTarget *b)
{
    return a->area.min.x == b->area.min.x && a->area.min.y == b->area.min.y &&
           a->area.max.x == b->area.max.x && a->area.max.y == b->area.max.y;
}
