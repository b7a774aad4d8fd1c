/* A* over a graph, for the paths that no table gives. */
#pragma once

#include "nav/flood.h"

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
