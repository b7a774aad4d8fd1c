/* Finds the bends that can be seen from a point, at a cost that follows what is in view.
 *
 * It moves outward through a cone a slab at a time, and keeps the directions that no wall has yet
 * shadowed. It misses nothing but may offer too much: the caller has the last word. */
#pragma once

#include "nav/bends.h"
#include "space/distance_queue.h"

/* Bends, indexed by place. */
typedef struct BendMap {
    ARRAY(Bend) bends;
    Cells cells;
} BendMap;

/* Returns whether it takes the bend. */
typedef bool SightFunction(void *context, uint32_t bend);

typedef struct Look {
    const Terrain *terrain;
    const BendMap *map;
    Vec2 from;
    SightFunction *offer; /* called nearest first, now and then twice for one bend */
    void *context;
    /* A bend that is taken hides those behind it within this slope to either side. 0 hides none. */
    float spread;
    bool grazing; /* it hides only directions in which a path can leave it */
} Look;

enum {
    PROFILE_BINS = 32
};

/* For equal ranges of slope across a cone, a depth beyond which nothing is in view. */
typedef struct Profile {
    Vec2 axis;
    float slope; /* of the cone's edges */
    float depths[PROFILE_BINS];
} Profile;

typedef struct Slopes {
    float low, high;
    float depth;
} Slopes;

typedef ARRAY(Slopes) SlopeList;

/* Working memory. Empty when zeroed. */
typedef struct Sight {
    SlopeList open, shadows;
    Ranks ranks;
} Sight;

/* Fills the depths of a cone, looking no further than `within`. Returns the largest. */
float sight_cone(Sight *sight, const Look *look, Box within, Profile *profile);
void sight_around(Sight *sight, const Look *look);
void sight_free(Sight *sight);

/* In a cone whose edges are at slopes of `edge` to either side. */
static inline int bin_of_slope(float slope, float edge)
{
    return (int)clampf((slope / edge + 1) * (PROFILE_BINS / 2.0f), 0, PROFILE_BINS - 1);
}
