/* Finds the nearest point that a body can stand on, for a start or a goal that is not free.
 *
 * The boundary of the free space is not stored. Around the target, each wall and corner is moved
 * out by the body's radius, and the parts that other walls and blockades then cover are cut
 * away. */
#pragma once

#include "nav/nodes.h"
#include "space/distance_queue.h"

typedef struct LineSpan {
    float begin, end; /* in metres along a line */
} LineSpan;

/* Working memory. Empty when zeroed. */
typedef struct NearestFreeScratch {
    Indices sides;
    DistanceQueue nearest, order;
    ARRAY(LineSpan) covered;
} NearestFreeScratch;

typedef bool PointFilter(void *context, Vec2 point);

/* Finds the free point nearest to the target that `accept` takes. False if there is none, or if
 * `accept` refuses too many. */
bool nearest_free_point(NearestFreeScratch *scratch, const FreeSpace *space, Vec2 target,
                        PointFilter *accept, void *context, Vec2 *point);
void nearest_free_scratch_free(NearestFreeScratch *scratch);
