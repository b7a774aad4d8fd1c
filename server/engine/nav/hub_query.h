/* Reads a shortest path off the horizons of its ends and the hub labels of their nodes. */
#pragma once

#include "nav/nav_data.h"

/* Working memory. The goal's half of the work is kept for the next query. Empty when zeroed. */
typedef struct HubQuery {
    Indices firsts, lasts;
    Indices wanted; /* the goal's horizon in this query; `lasts` is the cached one */
    /* By hub: an epoch, the distance to the goal, and the path's last node. Epochs count down, so
     * an entry left from an earlier goal loses every comparison. */
    ARRAY(uint64_t) to_goal;
    uint16_t epoch;
    uint64_t version; /* of the layer for which `goal` was prepared */
    Vec2 goal;
} HubQuery;

/* Replaces `nodes`. The legs at both ends are passable, and the legs between were when the tables
 * were built. Fails if there is no path, or if a later change may affect the answer. */
bool hub_query_path(HubQuery *query, const NavData *nav, const NavLayer *layer, Vec2 from, Vec2 to,
                    Indices *nodes);
void hub_query_free(HubQuery *query);
