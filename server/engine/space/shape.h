/* One obstacle as a user gave it. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

struct Serializer;

/* A disc when it has no vertices, else a polygon in either winding. A polygon may be several
 * rings, one after another, filled by the even-odd rule: that is how a map's solid outside holds
 * its walkable area. */
typedef struct Shape {
    const Vec2 *vertices;
    const uint32_t *ring_ends; /* where each ring's vertices end; null for a single ring */
    uint32_t vertex_count;
    uint32_t ring_count;
    Vec2 centre;
    float radius;
    bool removed; /* for obstacles_create: the shape only keeps its id in use */
} Shape;

/* Refuses NaN, coordinates past COORDINATE_LIMIT, and rings of fewer than three vertices. */
bool shape_check(const Shape *shape, Error *error);
Box shape_bounds(const Shape *shape);
/* Exact, and negative inside the shape. */
float shape_distance(const Shape *shape, Vec2 point);

typedef struct ShapeRing {
    const Vec2 *vertices;
    uint32_t count;
} ShapeRing;

/* A disc has no rings. */
uint32_t shape_rings(const Shape *shape);
ShapeRing shape_ring(const Shape *shape, uint32_t index);

/* A list of shapes in a form that every build reads. What is read lives in the arena. */
void shapes_write(struct Serializer *serializer, const Shape *shapes, size_t count);
Shape *shapes_read(struct Serializer *serializer, size_t *count, Arena *arena);
