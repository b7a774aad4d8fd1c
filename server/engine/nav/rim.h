/* The edge of the ground that a body can stand on, for starts and goals that are not on it. */
#pragma once

#include "nav/bends.h"
#include "nav/ranks.h"

typedef struct Stretch {
    float begin, end; /* in metres along a line */
} Stretch;

/* Working memory. Empty when zeroed. */
typedef struct Rim {
    Indices sides;
    Ranks nearest, order;
    ARRAY(Stretch) covered;
} Rim;

typedef bool RimFunction(void *context, Vec2 point);

typedef struct RimQuery {
    const Terrain *terrain;
    Vec2 target;
    RimFunction *accept; /* asked about free points only */
    void *context;
    uint32_t tries; /* how many points `accept` may refuse */
} RimQuery;

/* Finds the accepted point nearest to the target. False if there is none, or the tries run out. */
bool rim_nearest(Rim *rim, const RimQuery *query, Vec2 *point);
void rim_free(Rim *rim);
