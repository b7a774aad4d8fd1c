/* Directions on a map too large for hub labels.
 *
 * Beacons are bends picked at several levels, each level twice as far apart as the one before. A
 * beacon knows the shortest way to itself from a few spacings around. A traveller heads for a
 * beacon near the goal at the finest level that reaches it, and is bound to come within range of a
 * finer one before getting there. Everyone bound for the same neighbourhood shares the same tables.
 */
#pragma once

#include "nav/flood.h"

enum {
    HOMES = 4
};

/* The way to a beacon from one bend. */
typedef struct Signpost {
    uint16_t distance; /* in the level's unit; UINT16_MAX out of range */
    uint16_t link;     /* which of the bend's links to take */
} Signpost;

/* Holds signposts only for the pages of bends that it reaches. */
typedef struct Beacon {
    uint32_t bend;
    uint32_t first_page, page_count;
    uint32_t *pages; /* where each page's signposts start; an empty page stands first */
    Signpost *signposts;
} Beacon;

/* The beacons of a level nearest to a bend, nearest first. */
typedef struct Homes {
    uint32_t beacons[HOMES];
    uint16_t distances[HOMES]; /* UINT16_MAX where there are no more */
} Homes;

typedef struct Level {
    ARRAY(Beacon) beacons;
    Homes *homes; /* by bend */
    float unit;   /* in metres */
} Level;

/* Empty when zeroed. */
typedef struct Beacons {
    ARRAY(Level) levels; /* finest first */
    float near;          /* within this many metres of a goal, a search is short */
} Beacons;

void beacons_build(Beacons *beacons, const Graph *graph, Jobs *jobs);
void beacons_free(Beacons *beacons);

/* Replaces `bends` with at most `limit` that lead from a place towards a bend of its region.
 * Returns whether they get near it. */
bool beacons_lead(const Beacons *beacons, const Searcher *searcher, Place from, uint32_t goal,
                  uint32_t limit, Indices *bends);

/* The length of the way that they would lead; infinite between regions. */
float beacons_distance(const Beacons *beacons, const Graph *graph, uint32_t bend, uint32_t goal);
