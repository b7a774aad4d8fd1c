#include "nav/corridor.h"

#define BLOCK_BYTES (ROUTE_CAPACITY * sizeof(Vec2))

static void set_route(PathCorridor *corridor, const Route *route)
{
    if (route->count > 1 && !corridor->has_block) {
        corridor->block = NEW(Vec2, ROUTE_CAPACITY);
        corridor->has_block = true;
    }
    memcpy(corridor_points(corridor), route->points, route->count * sizeof(Vec2));
    corridor->next = 0;
    corridor->count = route->count;
    corridor->complete = route->complete;
    corridor->reaches = route->reaches;
    corridor->waits = route->waits;
}

void corridor_plan(PathCorridor *corridor, const Ground *ground, NavScratch *scratch, Vec2 from,
                   Box area, float radius)
{
    Vec2 centre = vec_lerp(area.min, area.max, 0.5f);
    RouteRequest request = {from, box_nearest(area, from), radius};
    Route route;
    ground_route(ground, scratch, &request, &route);
    if (!route.reaches && vec_distance(request.to, centre) > 0) {
        request.to = centre;
        ground_route(ground, scratch, &request, &route);
    }
    set_route(corridor, &route);
}

bool corridor_is_touched(const PathCorridor *corridor, const Ground *ground, Vec2 position,
                         float radius)
{
    Route route = corridor_route(corridor);
    return route.count > 0 &&
           ground_route_touched(ground, &route, corridor->next, position, radius);
}

int corridor_necks_ahead(const PathCorridor *corridor, const Ground *ground, Vec2 position,
                         float range, float width, NeckCrossing *necks, float *distances,
                         int capacity)
{
    const Vec2 *points = corridor_points(corridor);
    float walked = 0;
    int count = 0;
    for (int i = corridor->next; i < corridor->count && walked < range && count < capacity; i++) {
        Vec2 leg = vec_limit(vec_sub(points[i], position), range - walked);
        float length = vec_length(leg);
        int end = count + ground_necks_crossed(ground, position, vec_add(position, leg), width,
                                               necks + count, capacity - count);
        for (; count < end; count++)
            distances[count] = walked + necks[count].share * length;
        walked += length;
        position = points[i];
    }
    return count;
}

Route corridor_route(const PathCorridor *corridor)
{
    Route route = {.count = corridor->count,
                   .complete = corridor->complete,
                   .reaches = corridor->reaches,
                   .waits = corridor->waits};
    memcpy(route.points, corridor_points(corridor), corridor->count * sizeof(Vec2));
    return route;
}

void corridor_unshare(PathCorridor *corridor)
{
    if (corridor->has_block)
        corridor->block = memcpy(NEW(Vec2, ROUTE_CAPACITY), corridor->block, BLOCK_BYTES);
}

void corridor_free(PathCorridor *corridor)
{
    if (corridor->has_block)
        free(corridor->block);
    *corridor = (PathCorridor){0};
}

void corridor_serialize(PathCorridor *corridor, Serializer *serializer)
{
    /* The block's address means nothing to a reader, and should not be in a file. */
    PathCorridor plain = serializer->reading ? (PathCorridor){0} : *corridor;
    if (plain.has_block)
        plain.block = NULL;
    SERIALIZE_RAW(serializer, plain);
    if (serializer->reading) {
        *corridor = plain;
        if (corridor->has_block)
            corridor->block = NEW(Vec2, ROUTE_CAPACITY);
    }
    if (corridor->has_block)
        serialize_items(serializer, corridor->block, 1, BLOCK_BYTES);
}
