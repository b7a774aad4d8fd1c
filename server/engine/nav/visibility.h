/* Finds the nodes that can be seen from a point, at a cost that follows what is in view.
 *
 * A query sweeps outward through a cone a slab at a time, and keeps the directions that no wall has
 * shadowed. It misses no node but may offer hidden ones, so the caller tests each. */
#pragma once

#include "nav/nodes.h"
#include "space/distance_queue.h"

typedef struct NodeMap {
    ARRAY(NavNode) nodes;
    Cells cells;
} NodeMap;

/* Returns whether the caller accepts the node. */
typedef bool NodeFunction(void *context, uint32_t node);

typedef struct VisibilityQuery {
    const FreeSpace *space;
    const NodeMap *map;
    Vec2 from;
    NodeFunction *offer; /* called nearest first, now and then twice for one node */
    void *context;
    /* An accepted node hides the nodes behind it within this slope to either side. May be 0. */
    float spread;
    bool grazing; /* a node hides only the directions in which a path can leave it */
} VisibilityQuery;

enum {
    CONE_BINS = 32
};

/* For equal ranges of slope across a cone, a depth beyond which nothing is in view. */
typedef struct DepthCone {
    Vec2 axis;
    float slope; /* of the cone's edges */
    float depths[CONE_BINS];
} DepthCone;

typedef struct SlopeRange {
    float low, high;
    float depth;
} SlopeRange;

typedef ARRAY(SlopeRange) SlopeList;

/* Working memory. Empty when zeroed. */
typedef struct Visibility {
    SlopeList open, shadows;
    DistanceQueue queue;
} Visibility;

/* Offers the nodes in a cone, up to the edge of `within`. Fills its depths; returns the largest. */
float visibility_cone(Visibility *scratch, const VisibilityQuery *query, Box within,
                      DepthCone *cone);
void visibility_around(Visibility *scratch, const VisibilityQuery *query);
void visibility_free(Visibility *scratch);

/* In a cone whose edges are at slopes of `half_width` to either side. */
static inline int bin_of_slope(float slope, float half_width)
{
    return (int)clampf((slope / half_width + 1) * (CONE_BINS / 2.0f), 0, CONE_BINS - 1);
}
