/* Hub labels: each bend lists its distances to a few others, its hubs, so chosen that any two
 * bends share a hub on the shortest way between them. Built by pruned landmark labelling. */
#pragma once

#include "nav/flood.h"

/* Distances are whole numbers of these, in metres. */
#define HUB_UNIT 1e-4f

typedef struct HubEntry {
    uint32_t hub; /* its place in the order of importance; ascending within a label */
    uint32_t distance;
} HubEntry;

/* The next bend towards an entry's hub, and that bend's entry for it. NO_BEND at the hub. */
typedef struct HubStep {
    uint32_t bend, entry;
} HubStep;

/* Empty when zeroed. */
typedef struct Hubs {
    uint32_t *starts; /* of each bend's entries */
    HubEntry *entries;
    HubStep *steps;
} Hubs;

/* Fails, early, where labels would take too long to build or to read. */
bool hubs_build(Hubs *hubs, const Graph *graph, Jobs *jobs);
void hubs_free(Hubs *hubs);
