/* Shortest paths for discs, for every steering module and the proxy.
 *
 * A route depends only on the obstacles, the blockades and the request: never on earlier queries,
 * threads or clocks. */
#pragma once

#include "base/jobs.h"
#include "space/obstacles.h"

typedef struct Nav Nav;

/* One thread's working memory. It grows to the largest search and then allocates nothing. */
typedef struct NavScratch NavScratch;

enum {
    ROUTE_CAPACITY = 8
};

/* The start of a path: its next bends, without the point that it was planned from. Planning again
 * from anywhere along it carries on towards the goal and never loops. */
typedef struct Route {
    Vec2 points[ROUTE_CAPACITY];
    uint8_t count; /* at least 1 */
    bool complete; /* the last point is the end of the path; if not, plan again near it */
    bool reaches;  /* the path ends at the goal, not merely as near to it as the disc can get */
} Route;

typedef struct RouteRequest {
    Vec2 from; /* may touch or slightly overlap a wall */
    Vec2 to;   /* may be anywhere */
    float radius;
} RouteRequest;

/* Borrows the obstacles and the pool. */
Nav *nav_create(const Obstacles *obstacles, Jobs *jobs);
void nav_destroy(Nav *nav);

/* Builds what paths for this radius need, unless its class has it. Needs the only access. */
bool nav_prepare(Nav *nav, float radius, Error *error);

NavScratch *nav_scratch_create(void);
void nav_scratch_destroy(NavScratch *scratch);

/* From any thread, for a prepared radius. */
void nav_route(const Nav *nav, NavScratch *scratch, const RouteRequest *request, Route *route);
