/* The ground that agents walk on. Steering, the proxy and the world ask every question about walls
 * and paths here, and none of them knows how it is answered.
 *
 * A question that takes a constant ground allocates nothing and can come from any thread. Its
 * answer depends only on the ground and its changes: never on earlier questions, threads or clocks.
 * The other calls need the only access. */
#pragma once

#include "base/jobs.h"
#include "space/obstacles.h"

typedef struct Ground Ground;

/* Copies the shapes, and borrows the pool. */
Ground *ground_create(const Shape *shapes, size_t count, Jobs *jobs, Error *error);
void ground_destroy(Ground *ground);

/* The shapes as they were given, for listing them and for counting collisions with them. */
const Obstacles *ground_obstacles(const Ground *ground);

/* ---- Walls ---- */

bool ground_is_solid(const Ground *ground, Vec2 point);

/* The distance from a free point to the nearest wall, or `limit` if that is less. */
float ground_clearance(const Ground *ground, Vec2 point, float limit);

/* The distance to the first wall along a unit direction, or `limit` if that is less. */
float ground_ray(const Ground *ground, Vec2 from, Vec2 direction, float limit);

/* The walls within `reach` that face the point, each once, nearest first; at most 256. */
int ground_walls_near(const Ground *ground, Vec2 point, float reach, Wall *walls, int capacity);

/* Whether a disc can slide from a free point to another without overlapping a wall. With a radius
 * of 0, whether there is a line of sight. */
bool ground_sweep_clear(const Ground *ground, Vec2 from, Vec2 to, float radius);

/* Whether such a slide runs into a blockade. */
bool ground_blockaded(const Ground *ground, Vec2 from, Vec2 to, float radius);

/* ---- Narrow places ---- */

/* One more than the highest index of a neck. A neck that a change did away with is infinitely wide,
 * until a later change gives its index to a new neck. */
uint32_t ground_neck_limit(const Ground *ground);
const Neck *ground_neck(const Ground *ground, uint32_t index);

/* The first necks under `width` that a segment crosses, in the order met. */
int ground_necks_crossed(const Ground *ground, Vec2 from, Vec2 to, float width,
                         NeckCrossing *crossings, int capacity);

/* Whether the free span through a point, square to a unit direction, is at least `width`. */
bool ground_is_wide(const Ground *ground, Vec2 point, Vec2 along, float width);

/* Whether there is room of `width` to pass between two necks, going by a few cross-sections. */
bool ground_has_passing_place(const Ground *ground, Vec2 from, Vec2 to, float width);

/* ---- Paths ---- */

enum {
    ROUTE_CAPACITY = 8
};

typedef struct RouteRequest {
    Vec2 from; /* may touch or slightly overlap a wall */
    Vec2 to;   /* may be anywhere */
    float radius;
} RouteRequest;

/* The start of a path: its next turning points, without the start itself. Planning again from
 * anywhere along it leads on to the goal (docs/navigation.md has the one exception). */
typedef struct Route {
    Vec2 points[ROUTE_CAPACITY];
    uint8_t count; /* at least 1 */
    bool complete; /* the last point is the end of the path; if not, plan again near that point */
    bool reaches;  /* the path ends at the goal, not merely as near to it as the disc can get */
    bool waits;    /* blockades close the way: the path ends short of them, until they change */
} Route;

typedef struct Path {
    const Vec2 *points; /* from the start to the end */
    size_t count;
    double length;
    bool reaches, waits; /* as in a Route */
} Path;

/* One thread's working memory. It grows to the largest search and then allocates nothing. */
typedef struct NavScratch NavScratch;

NavScratch *nav_scratch_create(void);
void nav_scratch_destroy(NavScratch *scratch);

/* Builds what routes for a radius need, unless a similar radius has done so. */
bool ground_prepare_radius(Ground *ground, float radius, Error *error);

/* Prepares all of the radii or none. On failure, `refused` is the index of the radius at fault. */
bool ground_prepare(Ground *ground, const float *radii, size_t count, size_t *refused,
                    Error *error);

/* The radius must be prepared. */
void ground_route(const Ground *ground, NavScratch *scratch, const RouteRequest *request,
                  Route *route);

/* The whole of the shortest path, valid until the next call. It takes any radius, and changes no
 * route; the first for a radius that is not prepared takes as long as preparing would. Refuses a
 * start inside an obstacle, and points that are not numbers within COORDINATE_LIMIT. */
bool ground_path(Ground *ground, const RouteRequest *request, Path *path, Error *error);

/* ---- Changes ---- */

bool ground_add_obstacle(Ground *ground, const Shape *shape, ObstacleId *id, Error *error);
bool ground_remove_obstacle(Ground *ground, ObstacleId id, Error *error);

/* A stopped agent that holds its ground. */
typedef struct Blockade {
    Vec2 centre;
    float radius;
} Blockade;

/* Copies the blockades, in place of all earlier ones. It takes time in proportion to their number,
 * so gather changes for a second or so. A moving agent must not be among them. */
void ground_set_blockades(Ground *ground, const Blockade *blockades, size_t count);

/* Whether an agent at `position`, heading for route->points[next], should plan again after the
 * latest change: something new stands on the rest of its route, or something has gone and the
 * route waits, falls short of its goal or may now have a shorter way. */
bool ground_route_touched(const Ground *ground, const Route *route, int next, Vec2 position,
                          float radius);

/* A restored ground answers bit for bit as the saved one did. Restoring takes as long as creating
 * the ground and making all its changes. */
void ground_save(const Ground *ground, struct Serializer *serializer);
Ground *ground_restore(struct Serializer *serializer, Jobs *jobs, Error *error);
