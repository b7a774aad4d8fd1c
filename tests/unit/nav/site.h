/* A world to plan in, and the means of checking a plan that owe nothing to the planner. */
#pragma once

#include "testing.h"

#include "base/memory.h"
#include "base/random.h"
#include "nav/ground.h"

/* Draw on a zeroed site, then open it. What is drawn later is added as a change. */
typedef struct Site {
    ARRAY(Shape) shapes;
    Arena arena;
    float radius;
    Jobs *jobs;
    Ground *ground;
    NavScratch *scratch;
    ARRAY(Blockade) blockades;
} Site;

ObstacleId site_shape(Site *site, Shape shape);
ObstacleId site_box(Site *site, float x0, float y0, float x1, float y1);
ObstacleId site_turned_box(Site *site, Vec2 centre, Vec2 half, Vec2 turn);
/* Boxes at any angle within `half` of the origin, which may overlap. */
void site_scatter(Site *site, Random *random, int count, float half, float size);
/* Four walls around the square within `half` of the origin. */
void site_enclose(Site *site, float half);

void site_open(Site *site, float radius, int threads);
void site_remove(Site *site, ObstacleId id);
void site_apply_blockades(Site *site);
void site_close(Site *site);

Vec2 site_free_point(const Site *site, Random *random, float half);
Route site_route(const Site *site, Vec2 from, Vec2 to);
/* Fails the test if the path touches a wall or a blockade. */
Path site_path(const Site *site, Vec2 from, Vec2 to);

/* Follows routes to the goal, planning again after each `stride` metres, and returns the distance.
 * Fails the test on touching anything, falling short, or walking past `limit`. */
double site_walk(const Site *site, Vec2 from, Vec2 to, float stride, double limit);

/* A visibility graph by brute force, over polygons of `sides` sides around every vertex of the
 * shapes as drawn and every blockade, for a disc of `radius`. */
typedef struct Oracle Oracle;
Oracle *oracle_create(const Site *site, float radius, int sides);
/* Infinite if there is no way. */
double oracle_length(const Oracle *oracle, Vec2 from, Vec2 to);
void oracle_destroy(Oracle *oracle);
