#include "steer/way.h"

#include <string.h>

#include "base/memory.h"

#define BLOCK_BYTES (ROUTE_CAPACITY * sizeof(Vec2))

Route way_route(const Way *way)
{
    Route route = {.count = way->count,
                   .complete = way->complete,
                   .reaches = way->reaches,
                   .waits = way->waits};
    memcpy(route.points, way_points(way), way->count * sizeof(Vec2));
    return route;
}

void way_set_route(Way *way, const Route *route)
{
    if (route->count > 1 && !way->has_block) {
        way->block = NEW(Vec2, ROUTE_CAPACITY);
        way->has_block = true;
    }
    memcpy(way->has_block ? way->block : &way->only_point, route->points,
           route->count * sizeof(Vec2));
    way->count = route->count;
    way->complete = route->complete;
    way->reaches = route->reaches;
    way->waits = route->waits;
}

void way_unshare(Way *way)
{
    if (way->has_block)
        way->block = memcpy(NEW(Vec2, ROUTE_CAPACITY), way->block, BLOCK_BYTES);
}

void way_free(Way *way)
{
    if (way->has_block)
        free(way->block);
}

void way_serialize(Way *way, Serializer *serializer)
{
    /* An address means nothing to a reader, and should not be in a file. */
    Way plain = serializer->reading ? (Way){0} : *way;
    if (plain.has_block)
        plain.block = NULL;
    SERIALIZE_RAW(serializer, plain);
    if (serializer->reading) {
        *way = plain;
        if (way->has_block)
            way->block = NEW(Vec2, ROUTE_CAPACITY);
    }
    if (way->has_block)
        serialize_raw(serializer, way->block, BLOCK_BYTES);
}
