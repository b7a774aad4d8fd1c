/* Subscriptions from afar: the agents in a box, or their density, read wherever they are simulated.
 * This promotes no one, and so changes nothing in a run. */
#pragma once

#include "daemon/streaming/interest_grid.h"
#include "run/simulation.h"

/* Working memory. Empty when zeroed. */
typedef struct AfarScratch {
    AgentSamples samples;
    CodecAgents agents;
    ARRAY(uint32_t) counts;
} AfarScratch;

typedef struct DensityGrid {
    Box box;
    uint32_t columns, rows;
    uint32_t *counts; /* row by row */
} DensityGrid;

void afar_free(AfarScratch *afar);

/* Refuses squares that are too small or too many for the box. A side of 0 asks for no density. */
bool afar_check(Box box, float side, Error *error);

/* Each result is valid until the function's next call. */
const CodecAgents *afar_agents(AfarScratch *afar, const Simulation *simulation, Box box);
DensityGrid afar_density(AfarScratch *afar, const Simulation *simulation, Box box, float side);
