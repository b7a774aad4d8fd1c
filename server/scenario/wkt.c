/* A walkable area in well-known text, as JuPedSim and PedPy keep it. All outside it is solid. */
#include <geos_c.h>
#include <string.h>

#include "scenario/readers.h"

enum {
    NESTING_LIMIT = 8 /* of brackets; GEOS has no limit of its own */
};

typedef struct Geos {
    GEOSContextHandle_t handle;
    Error *error;
} Geos;

static void on_error(const char *message, void *error)
{
    const char *kind = strstr(message, "Exception: ");
    error_set(error, ERROR_INVALID, "malformed WKT: %s",
              kind ? kind + strlen("Exception: ") : message);
}

/* Also refuses text after the first geometry, which GEOS would drop without a word. */
static bool check_brackets(const char *text, Error *error)
{
    int depth = 0, line = 1;
    bool closed = false;
    for (; *text; text++) {
        line += *text == '\n';
        if (closed && !strchr(" \t\n;", *text))
            return error_set(error, ERROR_INVALID,
                             "line %d: text follows the area; join several in a MULTIPOLYGON",
                             line);
        depth += (*text == '(') - (*text == ')');
        closed = closed || (*text == ')' && depth == 0);
        if (depth > NESTING_LIMIT)
            return error_set(error, ERROR_LIMIT, "line %d: brackets are nested too deeply", line);
    }
    return depth == 0 || error_set(error, ERROR_INVALID, "line %d: a bracket is left open", line);
}

/* The parts of a collection may touch or overlap, but each must be a valid polygon. */
static bool check_parts(const Geos *geos, const GEOSGeometry *geometry)
{
    int type = GEOSGeomTypeId_r(geos->handle, geometry);
    if (type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION) {
        for (int i = 0; i < GEOSGetNumGeometries_r(geos->handle, geometry); i++)
            if (!check_parts(geos, GEOSGetGeometryN_r(geos->handle, geometry, i)))
                return false;
        return true;
    }
    if (type != GEOS_POLYGON)
        return error_set(geos->error, ERROR_INVALID, "a walkable area is made of polygons only");
    if (GEOSisValid_r(geos->handle, geometry) == 1)
        return true;
    char *reason = GEOSisValidReason_r(geos->handle, geometry);
    error_set(geos->error, ERROR_INVALID, "a polygon is not valid: %s", reason ? reason : "");
    GEOSFree_r(geos->handle, reason);
    return false;
}

static void add_ring(const Geos *geos, const GEOSGeometry *ring, Rings *rings)
{
    const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(geos->handle, ring);
    unsigned count = 0;
    GEOSCoordSeq_getSize_r(geos->handle, points, &count);
    for (unsigned i = 0; i < count; i++) {
        double x, y;
        GEOSCoordSeq_getXY_r(geos->handle, points, i, &x, &y);
        ARRAY_PUSH(&rings->vertices, vec((float)x, (float)y));
    }
    if (count > 0)
        rings_close(rings);
}

static bool add_area(const Geos *geos, const GEOSGeometry *area, ScenarioBuilder *builder)
{
    if (GEOSisEmpty_r(geos->handle, area))
        return error_set(geos->error, ERROR_INVALID, "the walkable area is empty");
    Rings rings = {0};
    for (int i = 0; i < GEOSGetNumGeometries_r(geos->handle, area); i++) {
        const GEOSGeometry *polygon = GEOSGetGeometryN_r(geos->handle, area, i);
        add_ring(geos, GEOSGetExteriorRing_r(geos->handle, polygon), &rings);
        for (int hole = 0; hole < GEOSGetNumInteriorRings_r(geos->handle, polygon); hole++)
            add_ring(geos, GEOSGetInteriorRingN_r(geos->handle, polygon, hole), &rings);
    }
    Shape outline = {rings.vertices.items, .vertex_count = (uint32_t)rings.vertices.count};
    return builder_enclose(builder, &rings, shape_bounds(&outline));
}

/* A lower bound, known before the long work of checking and uniting the polygons. */
static uint64_t count_vertices(const char *text)
{
    int64_t count = 0;
    for (; *text; text++)
        count += (*text == ',') - (*text == '(');
    return count > 0 ? (uint64_t)count : 0;
}

bool read_walkable_area(ScenarioBuilder *builder, const char *wkt)
{
    Error *error = builder->error;
    if (!check_brackets(wkt, error) || !builder_check_vertices(builder, count_vertices(wkt)))
        return false;
    Geos geos = {GEOS_init_r(), error};
    GEOSContext_setErrorMessageHandler_r(geos.handle, on_error, error);
    GEOSWKTReader *reader = GEOSWKTReader_create_r(geos.handle);
    GEOSGeometry *parts = GEOSWKTReader_read_r(geos.handle, reader, wkt);
    GEOSGeometry *area =
        parts && check_parts(&geos, parts) ? GEOSUnaryUnion_r(geos.handle, parts) : NULL;
    bool added = area && add_area(&geos, area, builder);

    GEOSGeom_destroy_r(geos.handle, area);
    GEOSGeom_destroy_r(geos.handle, parts);
    GEOSWKTReader_destroy_r(geos.handle, reader);
    GEOS_finish_r(geos.handle);
    return added;
}

bool read_wkt(ScenarioBuilder *builder, Text *text)
{
    return read_walkable_area(builder, text->chars);
}
