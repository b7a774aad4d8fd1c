/* All that is precomputed for one radius class.
 *
 * The tables describe the obstacles as they were at the last build. A change derives a new graph
 * and leaves the tables alone, since they still serve the paths that the change does not touch. */
#pragma once

#include "nav/horizons.h"
#include "nav/hub_labels.h"
#include "nav/landmarks.h"

typedef struct NavLayer {
    FreeSpace space;
    const Graph *graph;
    uint64_t version; /* unique across all layers of all worlds */
} NavLayer;

enum {
    OPENING_LIMIT = 8
};

/* How paths are found, in order of preference. */
typedef enum PathMethod {
    METHOD_LABELS,    /* horizons and hubs, over the whole graph */
    METHOD_SEARCH,    /* nothing but a thinned graph, small enough to search */
    METHOD_LANDMARKS, /* landmarks, over a thinned graph */
} PathMethod;

typedef struct NavData {
    float radius;
    float extent; /* the largest coordinate that the margins allow for */
    const Obstacles *obstacles;
    const Blockades *blockades;
    Jobs *jobs;

    Graph base;
    PathMethod method;
    Horizons horizons;
    HubLabels hubs;
    Landmarks landmarks;

    Indices added_ids;
    Boxes added, opened; /* the bounds of the obstacles added and removed since the build */
    float *to_opening[OPENING_LIMIT]; /* with landmarks: distances, by opening and node */
    Graph changed, blockaded;

    NavLayer permanent; /* the obstacles */
    NavLayer current;   /* the obstacles and the blockades */
} NavData;

NavData *nav_data_create(float radius, const Obstacles *obstacles, const Blockades *blockades,
                         Jobs *jobs);
void nav_data_destroy(NavData *nav);

void nav_data_obstacle_changed(NavData *nav, ObstacleId id, Box bounds);
/* Returns whether the tables were built again, as they are for a blockade far outside the map. */
bool nav_data_blockades_changed(NavData *nav);
