/* A scenario as a Recast navigation mesh, for the peer in benchmarks. Its ground plane is x, z. */
#pragma once

#include <math.h>
#include <stdlib.h>

#include <array>

#include <DetourNavMesh.h>

extern "C" {
#include "measure.h"
}

using Point = std::array<float, 3>;

inline Point lift(Vec2 point)
{
    return {point.x, 0, point.y};
}

inline void require(bool done, const char *what)
{
    if (!done)
        bench_fail("Detour could not %s", what);
}

inline Vec2 goal_point(const Goal &goal)
{
    return goal.kind == GOAL_SEEK_BOX ? vec_lerp(goal.box.min, goal.box.max, .5f) : goal.point;
}

/* Covers the obstacles, starts and goals; there must be an agent. `cell` is in metres, and 0
 * chooses 0.1 m, or more on a map over 200 m wide. Exits on failure. */
void mesh_build(dtNavMesh &mesh, const Scenario &scenario, float radius, float cell);
