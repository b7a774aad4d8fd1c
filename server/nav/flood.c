#include "nav/flood.h"

static const Visit unreached = {INFINITY, NO_BEND, false};

void flood_begin(Flood *flood, const Graph *graph)
{
    for (size_t i = 0; i < flood->reached.count; i++)
        flood->visits.items[flood->reached.items[i]] = unreached;
    flood->reached.count = flood->frontier.count = 0;
    while (flood->visits.count < graph_size(graph))
        ARRAY_PUSH(&flood->visits, unreached);
}

void flood_free(Flood *flood)
{
    ARRAY_FREE(&flood->visits);
    ARRAY_FREE(&flood->reached);
    ARRAY_FREE(&flood->frontier);
}

bool flood_fill(Flood *flood, const Graph *graph, float limit, Indices *order)
{
    order->count = 0;
    for (uint32_t bend; (bend = flood_next(flood)) != NO_BEND;) {
        if (flood->visits.items[bend].distance > limit)
            return false;
        ARRAY_PUSH(order, bend);
        flood_expand(flood, graph, bend);
    }
    return true;
}
