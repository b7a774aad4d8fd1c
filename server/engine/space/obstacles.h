/* All that is solid in a world, indexed by place.
 *
 * Shapes are united into walls, so that the seam between two touching boxes is not a wall. A disc
 * becomes a polygon that holds it. Queries allocate nothing, run from any thread, and answer in an
 * order that depends only on the shapes and the changes made to them. */
#pragma once

#include "space/shape.h"

typedef struct Obstacles Obstacles;

/* Shapes count from 0 in the order given; an id is never used twice. */
typedef uint32_t ObstacleId;

/* The solid is to the left of a -> b. */
typedef struct Wall {
    Vec2 a, b;
} Wall;

/* A bottleneck: the shortest span from a corner to a facing wall, under NECK_WIDTH_LIMIT, with
 * nothing solid inside the disc that it spans. A door has one or two necks, and a corridor has a
 * neck at each end. */
typedef struct Neck {
    Vec2 a, b;
    float width;
} Neck;

#define NECK_WIDTH_LIMIT 5.0f /* m */

typedef struct NeckCrossing {
    uint32_t neck : 31;
    bool forward : 1; /* from the right of the neck's a -> b to its left */
    float share;      /* of the way along the segment */
} NeckCrossing;

typedef struct ObstacleOverlap {
    ObstacleId obstacle;
    float depth;
} ObstacleOverlap;

/* Copies the shapes. */
Obstacles *obstacles_create(const Shape *shapes, size_t count, Error *error);
void obstacles_destroy(Obstacles *obstacles);

/* Changes need the only access. Neck indices of untouched places stay as they are. */
bool obstacles_add(Obstacles *obstacles, const Shape *shape, ObstacleId *id, Error *error);
bool obstacles_remove(Obstacles *obstacles, ObstacleId id, Error *error);

/* One more than the highest id. The shape of a removed obstacle is null. */
ObstacleId obstacles_id_limit(const Obstacles *obstacles);
const Shape *obstacles_shape(const Obstacles *obstacles, ObstacleId id);

bool obstacles_contain(const Obstacles *obstacles, Vec2 point);

/* The shapes, as given, that a disc overlaps. */
int obstacles_overlapped(const Obstacles *obstacles, Vec2 centre, float radius,
                         ObstacleOverlap *overlaps, int capacity);

/* For space/walls.h and space/necks.h. Both stay at the same address through every change. */
const struct Walls *obstacles_walls(const Obstacles *obstacles);
const struct Necks *obstacles_necks(const Obstacles *obstacles);
