#include "nav/flood.h"

#define WAVE_LIMIT 4096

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
    for (size_t i = 0; i < flood->waves.count; i++)
        ARRAY_FREE(&flood->waves.items[i]);
    ARRAY_FREE(&flood->waves);
}

void flood_fill(Flood *flood, const Graph *graph, Indices *order)
{
    order->count = 0;
    for (uint32_t bend; (bend = flood_next(flood)) != NO_BEND;) {
        ARRAY_PUSH(order, bend);
        flood_expand(flood, graph, bend);
    }
}

/* What lies past the limit is marked as reached, but joins no wave. */
static void spread_from(Flood *flood, const Graph *graph, uint32_t bend, float limit,
                        float per_metre)
{
    Visit *visits = flood->visits.items;
    float here = visits[bend].distance;
    visits[bend].settled = true;
    const Link *end = graph_links_end(graph, bend);
    for (const Link *link = graph_links(graph, bend); link < end; link++) {
        float distance = here + link->length;
        if (distance >= visits[link->to].distance)
            continue;
        flood_reach(flood, link->to, bend, distance);
        if (distance <= limit)
            ARRAY_PUSH(&flood->waves.items[(size_t)(distance * per_metre)], link->to);
    }
}

bool flood_spread(Flood *flood, const Graph *graph, uint32_t source, float limit, float wave_width,
                  Indices *within)
{
    float per_metre = 1 / maxf(wave_width, limit / WAVE_LIMIT);
    size_t waves = (size_t)(limit * per_metre) + 1;
    while (flood->waves.count < waves)
        ARRAY_PUSH(&flood->waves, (Indices){0});
    flood_begin(flood, graph);
    flood_reach(flood, source, NO_BEND, 0);
    ARRAY_PUSH(&flood->waves.items[0], source);
    for (Indices *wave = flood->waves.items; wave < flood->waves.items + waves; wave++) {
        for (size_t i = 0; i < wave->count; i++)
            if (!flood->visits.items[wave->items[i]].settled)
                spread_from(flood, graph, wave->items[i], limit, per_metre);
        wave->count = 0;
    }

    within->count = 0;
    for (size_t i = 0; i < flood->reached.count; i++)
        if (flood->visits.items[flood->reached.items[i]].settled)
            ARRAY_PUSH(within, flood->reached.items[i]);
    return within->count == flood->reached.count;
}
