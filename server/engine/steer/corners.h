/* How an agent goes round the next bend of its route.
 *
 * All shortest paths round a corner meet at one point. Alone, an agent passes just outside that
 * point. In a crowd it keeps its lane: it follows a circle about the corner, wide enough to leave
 * room for those who walk abreast of it on the inside. */
#pragma once

#include "steer/module.h"

/* Sets the path's target for the route's next point, and its lane if the agent is to keep one. */
void corner_approach(const AgentView *view, PathState *path);

/* Where the agent's line touches the circle of its lane, or a little way along the circle. */
Vec2 corner_lane_target(const AgentView *view, const PathState *path);

/* Whether the agent has come to the end of its lane. */
bool corner_is_rounded(const AgentView *view, const PathState *path);

/* The last of the route's points round the next corner. */
int corner_last_point(const PathState *path, float radius);
