#include "space/shape.h"

#include "base/serializer.h"

uint32_t shape_rings(const Shape *shape)
{
    if (!shape->vertex_count)
        return 0;
    return shape->ring_ends ? shape->ring_count : 1;
}

ShapeRing shape_ring(const Shape *shape, uint32_t index)
{
    if (!shape->ring_ends)
        return (ShapeRing){shape->vertices, shape->vertex_count};
    uint32_t begin = index ? shape->ring_ends[index - 1] : 0;
    return (ShapeRing){shape->vertices + begin, shape->ring_ends[index] - begin};
}

/* False for NaN too. */
static bool within_limit(Vec2 point, float margin)
{
    return fabsf(point.x) + margin <= COORDINATE_LIMIT &&
           fabsf(point.y) + margin <= COORDINATE_LIMIT;
}

static bool check_disc(const Shape *shape, Error *error)
{
    if (!(shape->radius > 0))
        return error_set(error, ERROR_INVALID, "a disc's radius must be above 0, not %g",
                         shape->radius);
    if (!within_limit(shape->centre, shape->radius))
        return error_set(error, ERROR_INVALID,
                         "a disc of radius %g at (%g, %g) is not within %g m of the origin",
                         shape->radius, shape->centre.x, shape->centre.y, COORDINATE_LIMIT);
    return true;
}

static bool check_rings(const Shape *shape, Error *error)
{
    uint64_t begin = 0;
    for (uint32_t ring = 0; ring < shape_rings(shape); ring++) {
        uint32_t end = shape->ring_ends ? shape->ring_ends[ring] : shape->vertex_count;
        if (end < begin + 3)
            return error_set(error, ERROR_INVALID, "ring %u of a polygon has fewer than 3 vertices",
                             ring);
        begin = end;
    }
    if (begin != shape->vertex_count)
        return error_set(error, ERROR_INVALID, "a polygon has %u vertices, but its rings have %u",
                         shape->vertex_count, (uint32_t)begin);
    return true;
}

bool shape_check(const Shape *shape, Error *error)
{
    if (!shape->vertex_count)
        return check_disc(shape, error);
    for (uint32_t i = 0; i < shape->vertex_count; i++) {
        Vec2 vertex = shape->vertices[i];
        if (!within_limit(vertex, 0))
            return error_set(error, ERROR_INVALID,
                             "vertex %u, at (%g, %g), is not within %g m of the origin", i,
                             vertex.x, vertex.y, COORDINATE_LIMIT);
    }
    return check_rings(shape, error);
}

Box shape_bounds(const Shape *shape)
{
    if (!shape->vertex_count)
        return box_grow((Box){shape->centre, shape->centre}, shape->radius);
    Box bounds = {shape->vertices[0], shape->vertices[0]};
    for (uint32_t i = 1; i < shape->vertex_count; i++)
        bounds = box_include(bounds, shape->vertices[i]);
    return bounds;
}

float shape_distance(const Shape *shape, Vec2 point)
{
    if (!shape->vertex_count)
        return vec_distance(point, shape->centre) - shape->radius;

    float nearest = INFINITY;
    bool inside = false;
    for (uint32_t index = 0; index < shape_rings(shape); index++) {
        ShapeRing ring = shape_ring(shape, index);
        Vec2 a = vec_sub(ring.vertices[ring.count - 1], point);
        for (uint32_t i = 0; i < ring.count; i++) {
            Vec2 b = vec_sub(ring.vertices[i], point);
            nearest = minf(nearest, vec_length_squared(segment_nearest(a, b, vec(0, 0))));
            inside ^= (a.y > 0) != (b.y > 0) && (vec_cross(a, b) > 0) == (b.y > 0);
            a = b;
        }
    }
    return inside ? -sqrtf(nearest) : sqrtf(nearest);
}

static void serialize_shape(Serializer *serializer, Shape *shape, Arena *arena)
{
    bool reading = serializer->reading;
    serialize_bool(serializer, &shape->removed);
    if (shape->removed)
        return;
    serialize_vec(serializer, &shape->centre);
    serialize_f32(serializer, &shape->radius);
    shape->vertex_count = serialize_count(serializer, shape->vertex_count, sizeof(Vec2));
    if (reading)
        shape->vertices = ARENA_NEW(arena, Vec2, shape->vertex_count);
    for (uint32_t i = 0; i < shape->vertex_count; i++)
        serialize_vec(serializer, (Vec2 *)&shape->vertices[i]);
    shape->ring_count =
        serialize_count(serializer, shape->ring_ends ? shape->ring_count : 0, sizeof(uint32_t));
    if (reading && shape->ring_count > 0)
        shape->ring_ends = ARENA_NEW(arena, uint32_t, shape->ring_count);
    for (uint32_t i = 0; i < shape->ring_count; i++)
        serialize_u32(serializer, (uint32_t *)&shape->ring_ends[i]);
}

void shapes_write(Serializer *serializer, const Shape *shapes, size_t count)
{
    serialize_count(serializer, count, 1);
    for (size_t i = 0; i < count; i++) {
        Shape shape = shapes[i];
        serialize_shape(serializer, &shape, NULL);
    }
}

Shape *shapes_read(Serializer *serializer, size_t *count, Arena *arena)
{
    *count = serialize_count(serializer, 0, 1);
    Shape *shapes = ARENA_NEW(arena, Shape, *count);
    for (size_t i = 0; i < *count; i++)
        serialize_shape(serializer, &shapes[i], arena);
    return shapes;
}
