/* Reads a shortest path off the horizons of its ends and the hub labels of their bends. */
#pragma once

#include "nav/chart.h"

/* Working memory. The goal's half of the work is kept for the next query. Empty when zeroed. */
typedef struct Lookup {
    Indices firsts, lasts;
    Indices wanted; /* what `lasts` must be for this query */
    /* By hub: an epoch, the distance to the goal, and the last bend on the way. Epochs count down,
     * so what is left from earlier goals loses every comparison. */
    ARRAY(uint64_t) to_goal;
    uint16_t epoch;
    uint64_t edition; /* of the terrain for which `goal` was prepared */
    Vec2 goal;
} Lookup;

/* Replaces `bends`. The legs at both ends are passable, and those between were when the tables were
 * built. Fails if there is no way, or if a change may have something to do with it. */
bool lookup_path(Lookup *lookup, const Chart *chart, const Layer *layer, Vec2 from, Vec2 to,
                 Indices *bends);
void lookup_free(Lookup *lookup);
