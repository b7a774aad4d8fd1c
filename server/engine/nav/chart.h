/* All that is precomputed for one radius class.
 *
 * The tables describe the obstacles as they were when the chart was last built. A change derives a
 * new graph from the old one and leaves the tables alone: they still serve the paths that it does
 * not touch. */
#pragma once

#include "nav/beacons.h"
#include "nav/horizons.h"
#include "nav/hubs.h"

/* A terrain and its graph. */
typedef struct Layer {
    Terrain terrain;
    const Graph *graph;
    uint64_t edition; /* no two layers have the same, in any world */
} Layer;

enum {
    OPENING_LIMIT = 8
};

/* What finds the way, in order of preference. */
typedef enum Guide {
    GUIDE_LABELS,  /* horizons and hubs, over the whole graph */
    GUIDE_SEARCH,  /* nothing but a thinned graph, small enough to search */
    GUIDE_BEACONS, /* beacons, over a thinned graph */
} Guide;

typedef struct Chart {
    float radius;
    float extent; /* the coordinates that the body's margins allow for */
    const Obstacles *obstacles;
    const Blockades *blockades;
    Jobs *jobs;

    Graph base;
    Guide guide;
    Horizons horizons;
    Hubs hubs;
    Beacons beacons;

    Indices added_ids;
    Boxes added, opened;              /* the bounds of what has come and gone since */
    float *to_opening[OPENING_LIMIT]; /* with beacons: each bend's distance from each of `opened` */
    Graph changed, blockaded;

    Layer lasting; /* the obstacles */
    Layer present; /* the obstacles and the blockades */
} Chart;

Chart *chart_create(float radius, const Obstacles *obstacles, const Blockades *blockades,
                    Jobs *jobs);
void chart_destroy(Chart *chart);

void chart_obstacle_changed(Chart *chart, ObstacleId id, Box bounds);
/* Returns whether the tables were built again, as they are for a blockade far outside the map. */
bool chart_blockades_changed(Chart *chart);
