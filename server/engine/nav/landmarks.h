/* Near-shortest paths on a map too large for hub labels.
 *
 * Landmarks are nodes picked at several levels, each twice as sparse as the level before. A
 * landmark stores the shortest path to itself from a few spacings around. An agent heads for a
 * landmark near its goal at the finest level in range, and is bound to come within range of a finer
 * landmark before getting there. All agents bound for one neighbourhood share the tables. */
#pragma once

#include "nav/graph_search.h"

enum {
    NEAREST_LANDMARKS = 4
};

/* The first step from a node towards a landmark. */
typedef struct NextHop {
    uint16_t distance; /* in the level's unit; UINT16_MAX out of range */
    uint16_t edge;     /* which of the node's edges to take */
} NextHop;

/* Holds hops only for the pages of nodes that are in its range. */
typedef struct Landmark {
    uint32_t node;
    uint32_t first_page, page_count;
    uint32_t *pages; /* where each page's hops start; an empty page stands first */
    NextHop *hops;
} Landmark;

/* The landmarks of a level nearest to a node, nearest first. */
typedef struct NearestLandmarks {
    uint32_t landmarks[NEAREST_LANDMARKS];
    uint16_t distances[NEAREST_LANDMARKS]; /* UINT16_MAX where there are no more */
} NearestLandmarks;

typedef struct LandmarkLevel {
    ARRAY(Landmark) landmarks;
    NearestLandmarks *nearest; /* by node */
    float unit;                /* in metres */
} LandmarkLevel;

/* Empty when zeroed. */
typedef struct Landmarks {
    ARRAY(LandmarkLevel) levels; /* finest first */
    float near;                  /* within this many metres of a goal, a search is short */
} Landmarks;

void landmarks_build(Landmarks *landmarks, const Graph *graph, Jobs *jobs);
void landmarks_free(Landmarks *landmarks);

/* Replaces `nodes` with at most `limit` nodes that lead from a start towards a goal in the same
 * region. Returns whether they get near the goal. */
bool landmarks_trace(const Landmarks *landmarks, const Astar *astar, PathEnd from, uint32_t goal,
                     uint32_t limit, Indices *nodes);

/* The length of the path that landmarks_trace would give; infinite between regions. */
float landmarks_distance(const Landmarks *landmarks, const Graph *graph, uint32_t node,
                         uint32_t goal);
