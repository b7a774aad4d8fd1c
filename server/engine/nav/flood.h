/* The bookkeeping of a best-first search over a graph. Starting one costs nothing for the bends
 * that it will not visit. */
#pragma once

#include "nav/graph.h"

typedef struct Visit {
    float distance; /* infinite until reached */
    uint32_t parent;
    bool settled;
} Visit;

/* Empty when zeroed. */
typedef struct Flood {
    ARRAY(Visit) visits;
    Indices reached;
    Ranks frontier;
    ARRAY(Indices) waves; /* the frontier of flood_spread, by distance */
} Flood;

void flood_begin(Flood *flood, const Graph *graph);
void flood_free(Flood *flood);

/* Settles all that the bends offered so far lead to, listing it in `order` nearest first. */
void flood_fill(Flood *flood, const Graph *graph, Indices *order);

/* A whole search that lists the bends within `limit` of one, in no order, and returns whether that
 * was all that could be reached. It needs no heap: bends go in waves by distance, and one that is
 * improved within its wave goes again, which is rare if a wave is narrower than most links. */
bool flood_spread(Flood *flood, const Graph *graph, uint32_t source, float limit, float wave_width,
                  Indices *within);

static inline bool flood_improves(const Flood *flood, uint32_t bend, float distance)
{
    return distance < flood->visits.items[bend].distance && !flood->visits.items[bend].settled;
}

static inline void flood_reach(Flood *flood, uint32_t bend, uint32_t parent, float distance)
{
    Visit *visit = &flood->visits.items[bend];
    if (isinf(visit->distance))
        ARRAY_PUSH(&flood->reached, bend);
    *visit = (Visit){distance, parent, false};
}

/* `remaining` is at most the distance that is left to go. */
static inline void flood_offer(Flood *flood, uint32_t bend, uint32_t parent, float distance,
                               float remaining)
{
    if (!flood_improves(flood, bend, distance))
        return;
    flood_reach(flood, bend, parent, distance);
    ranks_push(&flood->frontier, distance + remaining, bend);
}

/* Settles the next bend, or returns NO_BEND. */
static inline uint32_t flood_next(Flood *flood)
{
    while (flood->frontier.count) {
        uint32_t bend = rank_index(ranks_pop(&flood->frontier));
        if (!flood->visits.items[bend].settled) {
            flood->visits.items[bend].settled = true;
            return bend;
        }
    }
    return NO_BEND;
}

static inline void flood_expand(Flood *flood, const Graph *graph, uint32_t bend)
{
    float distance = flood->visits.items[bend].distance;
    const Link *end = graph_links_end(graph, bend);
    for (const Link *link = graph_links(graph, bend); link < end; link++)
        flood_offer(flood, link->to, bend, distance + link->length, 0);
}

/* A free point, and a bend in sight of it. */
typedef struct Place {
    Vec2 at;
    uint32_t anchor;
} Place;

/* Makes a search look only so far ahead, and judge the rest by something better than a straight
 * line. */
typedef struct Lookahead {
    float (*remaining)(const void *context, uint32_t bend);
    const void *context;
    float distance;
} Lookahead;

typedef struct Searcher {
    const Graph *graph;
    const Terrain *terrain;
    Flood *flood;
    Sight *sight;
    const Lookahead *lookahead; /* null to go all the way */
} Searcher;

#define NO_LIMIT UINT32_MAX

/* Appends the bends of the shortest way. Gives up once it has settled `limit` of them. A start
 * that stands on its anchor leaves by the anchor's links, and the anchor is the first bend. */
bool search_path(const Searcher *searcher, Place from, Place to, uint32_t limit, Indices *bends);
