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
 * from anywhere along it carries on towards the goal (docs/navigation.md has the one exception). */
typedef struct Route {
    Vec2 points[ROUTE_CAPACITY];
    uint8_t count; /* at least 1 */
    bool complete; /* the last point is the end of the path; if not, plan again near it */
    bool reaches;  /* the path ends at the goal, not merely as near to it as the disc can get */
    bool waits;    /* blockades close the way: the path ends short of them, until they change */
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

/* A chart is what one class needs. Keeping the first so many takes later preparations back. */
size_t nav_chart_count(const Nav *nav);
void nav_keep_charts(Nav *nav, size_t count);

/* How often its charts have been built from nothing. */
uint64_t nav_build_count(const Nav *nav);

NavScratch *nav_scratch_create(void);
void nav_scratch_destroy(NavScratch *scratch);

/* From any thread, for a prepared radius. */
void nav_route(const Nav *nav, NavScratch *scratch, const RouteRequest *request, Route *route);

typedef struct Path {
    const Vec2 *points; /* from the start to the end; in the scratch, until its next use */
    size_t count;
    double length;
    bool reaches, waits; /* as in a Route */
} Path;

/* The whole of the shortest path, for a prepared radius. Refuses a start inside an obstacle, and
 * points that are not numbers within COORDINATE_LIMIT. */
bool nav_path(const Nav *nav, NavScratch *scratch, const RouteRequest *request, Path *path,
              Error *error);

/* Changes need the only access. */

/* Call straight after each obstacles_add or obstacles_remove, with the shape's bounds. */
void nav_obstacle_changed(Nav *nav, ObstacleId id, Box bounds);

/* A stopped agent that holds its ground. */
typedef struct Blockade {
    Vec2 centre;
    float radius;
} Blockade;

/* Copies the blockades, in place of all earlier ones. It takes time in proportion to their number,
 * so gather changes for a second or so. A moving agent must not be among them. */
void nav_set_blockades(Nav *nav, const Blockade *blockades, size_t count);

/* Whether a disc that slides from one point to another runs into a blockade. From any thread. */
bool nav_blockaded(const Nav *nav, Vec2 from, Vec2 to, float radius);

/* Whether an agent at `position`, heading for route->points[next], should plan again after the
 * latest change: something new stands on the rest of its route, or something has gone and the
 * route waits, falls short of its goal or may now have a shorter way. From any thread. */
bool nav_route_touched(const Nav *nav, const Route *route, int next, Vec2 position, float radius);
