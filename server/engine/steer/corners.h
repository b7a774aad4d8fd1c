/* How an agent goes round the bend that its route has next.
 *
 * All shortest paths round a corner meet at one point. Alone, an agent passes just outside it. In a
 * crowd it keeps its lane: it follows a circle about the corner, wide enough to leave room for
 * those who walk abreast of it on the inside. */
#pragma once

#include "steer/module.h"

/* Sets the way's target, and its lane if it is to keep one, for the route's next point. */
void corner_approach(const Situation *situation, Way *way);

/* Where the agent's line touches the circle of its lane, or a little way along the circle. */
Vec2 corner_lane_target(const Situation *situation, const Way *way);

/* Whether the end of the lane has come. */
bool corner_is_rounded(const Situation *situation, const Way *way);

/* The last of the route's points round the next corner. */
int corner_last_point(const Way *way, float radius);
