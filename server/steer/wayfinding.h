/* Follows a route: plans it when needed, and heads for the furthest point of it in plain reach. */
#pragma once

#include "steer/module.h"

/* Sets the aim and speed of an agent that has an errand. */
void wayfinding_aim(Situation *situation, NavScratch *scratch);

/* Whether the first stretch of the straight way to a point is free of walls. */
bool wayfinding_can_head_for(const Situation *situation, Vec2 point);

/* Whether the target is the end of the path. */
static inline bool way_on_last_leg(const Way *way)
{
    return way->route.complete && way->next + 1 == way->route.count;
}

/* Makes the agent plan again in its next step. */
static inline void way_forget(Way *way)
{
    way->route.count = 0;
}
