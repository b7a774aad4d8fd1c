/* The edge of the ground that a body can stand on, for starts and goals that are not on it. */
#pragma once

#include "nav/bends.h"
#include "space/distance_queue.h"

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

/* Finds the free point nearest to the target that `accept` takes. False if there is none, or if
 * `accept` refuses too many. */
bool rim_nearest(Rim *rim, const Terrain *terrain, Vec2 target, RimFunction *accept, void *context,
                 Vec2 *point);
void rim_free(Rim *rim);
