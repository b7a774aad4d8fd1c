#include "space/shape_union.h"

#include <stdio.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#define DISC_EXCESS     0.005  /* m that a disc's polygon may stand out from the disc */
#define FENCE_THICKNESS 0.002f /* m, given to a polygon without area */

enum {
    DISC_SIDES_LEAST = 12,
    DISC_SIDES_MOST = 1024
};

typedef ARRAY(GEOSGeometry *) Geometries;

struct ShapeUnion {
    GEOSContextHandle_t geos;
    char failure[200]; /* empty while all is well */
    ARRAY(Vec2) ring;
};

static void note_failure(const char *message, void *user)
{
    ShapeUnion *context = user;
    snprintf(context->failure, sizeof context->failure, "%s", message);
}

ShapeUnion *shape_union_create(void)
{
    ShapeUnion *context = NEW(ShapeUnion, 1);
    context->geos = GEOS_init_r();
    GEOSContext_setErrorMessageHandler_r(context->geos, note_failure, context);
    return context;
}

void shape_union_destroy(ShapeUnion *context)
{
    GEOS_finish_r(context->geos);
    ARRAY_FREE(&context->ring);
    free(context);
}

/* A failed operation leaves its message and an empty result, so one check at the end serves. */
static GEOSGeometry *or_empty(ShapeUnion *context, GEOSGeometry *geometry)
{
    return geometry ? geometry : GEOSGeom_createEmptyPolygon_r(context->geos);
}

static GEOSGeometry *polygon_of(ShapeUnion *context, const Vec2 *vertices, uint32_t count)
{
    GEOSContextHandle_t geos = context->geos;
    GEOSCoordSequence *points = GEOSCoordSeq_create_r(geos, count + 1, 2);
    for (uint32_t i = 0; i <= count; i++) {
        Vec2 vertex = vertices[i < count ? i : 0];
        GEOSCoordSeq_setXY_r(geos, points, i, vertex.x, vertex.y);
    }
    return GEOSGeom_createPolygon_r(geos, GEOSGeom_createLinearRing_r(geos, points), NULL, 0);
}

/* Copies the polygons of a geometry, leaving its stray lines and points. */
static void collect_polygons(ShapeUnion *context, const GEOSGeometry *geometry,
                             Geometries *polygons)
{
    GEOSContextHandle_t geos = context->geos;
    int type = GEOSGeomTypeId_r(geos, geometry);
    if (type == GEOS_POLYGON && !GEOSisEmpty_r(geos, geometry))
        ARRAY_PUSH(polygons, GEOSGeom_clone_r(geos, geometry));
    if (type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION)
        for (int i = 0; i < GEOSGetNumGeometries_r(geos, geometry); i++)
            collect_polygons(context, GEOSGetGeometryN_r(geos, geometry, i), polygons);
}

/* Takes ownership of the parts. */
static GEOSGeometry *collection_of(ShapeUnion *context, int type, Geometries *parts)
{
    GEOSGeometry *all =
        GEOSGeom_createCollection_r(context->geos, type, parts->items, parts->count);
    ARRAY_FREE(parts);
    return or_empty(context, all);
}

/* The area that a ring fills, even if it crosses or touches itself. */
static GEOSGeometry *area_of_ring(ShapeUnion *context, const Vec2 *vertices, uint32_t count)
{
    GEOSGeometry *polygon = polygon_of(context, vertices, count);
    if (GEOSisValid_r(context->geos, polygon) == 1)
        return polygon;
    GEOSGeometry *repaired = or_empty(context, GEOSMakeValid_r(context->geos, polygon));
    Geometries parts = {0};
    collect_polygons(context, repaired, &parts);
    GEOSGeom_destroy_r(context->geos, repaired);
    GEOSGeom_destroy_r(context->geos, polygon);
    return collection_of(context, GEOS_MULTIPOLYGON, &parts);
}

/* The even-odd rule, by halves, so that a map of many rings takes n log n. */
static GEOSGeometry *area_of_rings(ShapeUnion *context, const Shape *shape, uint32_t begin,
                                   uint32_t end)
{
    if (end - begin == 1) {
        ShapeRing ring = shape_ring(shape, begin);
        return area_of_ring(context, ring.vertices, ring.count);
    }
    uint32_t middle = begin + (end - begin) / 2;
    GEOSGeometry *first = area_of_rings(context, shape, begin, middle);
    GEOSGeometry *second = area_of_rings(context, shape, middle, end);
    GEOSGeometry *either = GEOSSymDifference_r(context->geos, first, second);
    GEOSGeom_destroy_r(context->geos, first);
    GEOSGeom_destroy_r(context->geos, second);
    return or_empty(context, either);
}

/* A polygon with sides that face along the axes, where discs most often meet other things. */
static GEOSGeometry *area_of_disc(ShapeUnion *context, const Shape *disc)
{
    double wanted = TAU / 2 * sqrt(disc->radius / (2 * DISC_EXCESS));
    uint32_t sides = 4 * (uint32_t)ceil(fmin(fmax(wanted, DISC_SIDES_LEAST), DISC_SIDES_MOST) / 4);
    float reach = disc->radius / vec_from_angle(TAU / 2 / sides).x;
    context->ring.count = 0;
    for (uint32_t i = 0; i < sides; i++)
        ARRAY_PUSH(&context->ring,
                   vec_along(disc->centre, vec_from_angle(TAU * (i + 0.5) / sides), reach));
    return area_of_ring(context, context->ring.items, sides);
}

/* A polygon without area is taken as a thin fence along its sides. */
static void collect_fence(ShapeUnion *context, ShapeRing ring, Geometries *parts)
{
    for (uint32_t i = 0; i < ring.count; i++) {
        Vec2 a = ring.vertices[i], b = ring.vertices[(i + 1) % ring.count];
        Vec2 along = vec_scale(vec_unit_or(vec_sub(b, a), vec(1, 0)), FENCE_THICKNESS / 2);
        Vec2 across = vec_left(along);
        a = vec_sub(a, along);
        b = vec_add(b, along);
        Vec2 corners[] = {vec_sub(a, across), vec_sub(b, across), vec_add(b, across),
                          vec_add(a, across)};
        ARRAY_PUSH(parts, area_of_ring(context, corners, COUNT_OF(corners)));
    }
}

static void collect_shape(ShapeUnion *context, const Shape *shape, Geometries *parts)
{
    uint32_t rings = shape_rings(shape);
    GEOSGeometry *area =
        rings ? area_of_rings(context, shape, 0, rings) : area_of_disc(context, shape);
    ARRAY_PUSH(parts, area);
    if (rings == 1 && GEOSisEmpty_r(context->geos, area))
        collect_fence(context, shape_ring(shape, 0), parts);
}

/* Also true where the ring stands still or doubles back. */
static bool in_line(Vec2 a, Vec2 b, Vec2 c)
{
    return ((double)b.x - a.x) * ((double)c.y - b.y) == ((double)b.y - a.y) * ((double)c.x - b.x);
}

static void append_ring(ShapeUnion *context, const GEOSGeometry *ring, bool anticlockwise,
                        ObstacleId owner, Sides *sides)
{
    const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(context->geos, ring);
    unsigned size = 0;
    char is_anticlockwise = 0;
    GEOSCoordSeq_getSize_r(context->geos, points, &size);
    GEOSCoordSeq_isCCW_r(context->geos, points, &is_anticlockwise);

    ARRAY_RESERVE(&context->ring, size);
    Vec2 *corners = context->ring.items;
    size_t count = 0;
    for (unsigned i = 1; i < size; i++) {
        double x, y;
        unsigned index = (bool)is_anticlockwise == anticlockwise ? i - 1 : size - i;
        GEOSCoordSeq_getXY_r(context->geos, points, index, &x, &y);
        Vec2 corner = vec((float)x, (float)y);
        while (count >= 2 && in_line(corners[count - 2], corners[count - 1], corner))
            count--;
        corners[count++] = corner;
    }
    for (; count >= 3; count--) {
        if (in_line(corners[count - 1], corners[0], corners[1]))
            corners++;
        else if (!in_line(corners[count - 2], corners[count - 1], corners[0]))
            break;
    }
    for (size_t i = 0; count >= 3 && i < count; i++)
        ARRAY_PUSH(sides,
                   (Side){corners[i], corners[(i + 1) % count], corners[(i + 2) % count], owner});
}

static void append_outline(ShapeUnion *context, const GEOSGeometry *area, ObstacleId owner,
                           Sides *sides)
{
    GEOSContextHandle_t geos = context->geos;
    for (int i = 0; i < GEOSGetNumGeometries_r(geos, area); i++) {
        const GEOSGeometry *polygon = GEOSGetGeometryN_r(geos, area, i);
        if (GEOSGeomTypeId_r(geos, polygon) != GEOS_POLYGON || GEOSisEmpty_r(geos, polygon))
            continue;
        append_ring(context, GEOSGetExteriorRing_r(geos, polygon), true, owner, sides);
        for (int hole = 0; hole < GEOSGetNumInteriorRings_r(geos, polygon); hole++)
            append_ring(context, GEOSGetInteriorRingN_r(geos, polygon, hole), false, owner, sides);
    }
}

bool shape_union_outline(ShapeUnion *context, const Shape *shapes, const Indices *ids, Sides *sides,
                         Error *error)
{
    context->failure[0] = '\0';
    Geometries parts = {0};
    for (size_t i = 0; i < ids->count; i++)
        collect_shape(context, &shapes[ids->items[i]], &parts);

    bool alone = parts.count == 1;
    GEOSGeometry *all = collection_of(context, GEOS_GEOMETRYCOLLECTION, &parts);
    GEOSGeometry *united = alone ? NULL : or_empty(context, GEOSUnaryUnion_r(context->geos, all));
    append_outline(context, alone ? GEOSGetGeometryN_r(context->geos, all, 0) : united,
                   ids->items[0], sides);
    GEOSGeom_destroy_r(context->geos, united);
    GEOSGeom_destroy_r(context->geos, all);
    if (context->failure[0])
        return error_set(error, ERROR_INVALID,
                         "obstacle %u and those it touches cannot be united: %s", ids->items[0],
                         context->failure);
    return true;
}
