/* The outline of all that is solid, and queries on it. nav/ground.h describes the queries. */
#pragma once

#include "space/cells.h"
#include "space/obstacles.h"

/* A wall, with its place in the outline. */
typedef struct Side {
    Vec2 a, b;
    Vec2 after;       /* where the next wall ends */
    ObstacleId owner; /* one of the shapes that were united to make it */
} Side;

typedef ARRAY(Side) Sides;

typedef struct Walls {
    Sides sides;
    Cells cells;
} Walls;

bool walls_contain(const Walls *walls, Vec2 point);
float walls_clearance(const Walls *walls, Vec2 point, float limit);
int walls_near(const Walls *walls, Vec2 point, float reach, Wall *found, int capacity);
bool walls_sweep_clear(const Walls *walls, Vec2 from, Vec2 to, float radius);
float walls_ray(const Walls *walls, Vec2 from, Vec2 direction, float limit);

/* Replaces `indices` with those of the sides that may meet a box, in order, each once. */
typedef ARRAY(uint32_t) Indices;
void walls_gather(const Walls *walls, Box box, Indices *indices);

/* The vector from a point to the nearest point of a side. */
static inline Vec2 side_offset(const Side *side, Vec2 point)
{
    return segment_nearest(vec_sub(side->a, point), vec_sub(side->b, point), vec(0, 0));
}

static inline bool side_faces(const Side *side, Vec2 point)
{
    return vec_cross(vec_sub(side->b, side->a), vec_sub(point, side->a)) <= 0;
}

/* A point as seen from `origin` along a unit vector: x ahead, y to the left. */
static inline Vec2 vec_seen_from(Vec2 origin, Vec2 ahead, Vec2 point)
{
    Vec2 offset = vec_sub(point, origin);
    return vec(vec_dot(ahead, offset), vec_cross(ahead, offset));
}
