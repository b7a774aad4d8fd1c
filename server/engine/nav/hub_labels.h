/* Hub labels: each node lists its distances to a few other nodes, its hubs, so chosen that any two
 * nodes share a hub on the shortest path between them. Built by pruned landmark labelling. */
#pragma once

#include "nav/graph_search.h"

/* Distances are whole numbers of these, in metres. */
#define HUB_UNIT 1e-4f

typedef struct HubEntry {
    uint32_t hub; /* the hub's rank by importance; ascending within a label */
    uint32_t distance;
} HubEntry;

/* The next node towards an entry's hub, and that node's entry for the hub. NO_NODE at the hub. */
typedef struct HubStep {
    uint32_t node, entry;
} HubStep;

/* Empty when zeroed. */
typedef struct HubLabels {
    uint32_t *starts; /* of each node's entries */
    HubEntry *entries;
    HubStep *steps;
} HubLabels;

/* Fails, early, where labels would take too long to build or to read. */
bool hub_labels_build(HubLabels *hubs, const Graph *graph, Jobs *jobs);
void hub_labels_free(HubLabels *hubs);
