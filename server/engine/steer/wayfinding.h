/* Follows a route: plans it when needed, and heads for the furthest point of it in plain reach. */
#pragma once

#include "steer/module.h"

/* Sets the aim and speed of an agent that has an errand. */
void wayfinding_aim(Situation *situation, NavScratch *scratch);

/* Whether the first stretch of the straight way to a point is free of walls. */
bool wayfinding_can_head_for(const Situation *situation, Vec2 point);
