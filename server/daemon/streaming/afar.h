/* Watching from afar: the agents in a box, or their density, read wherever they are simulated. It
 * promotes no one, and so changes nothing in a run. */
#pragma once

#include "daemon/streaming/roster.h"
#include "run/messages.h"
#include "run/simulation.h"

enum {
    DENSITY_SQUARE_LIMIT = 1 << 20
};

/* Working memory. Empty when zeroed. */
typedef struct Afar {
    Sightings sightings;
    CodecAgents agents;
    ARRAY(uint32_t) counts;
    PbBox box;
    Throng__V1__Density density;
} Afar;

void afar_free(Afar *afar);

/* Refuses squares that are too small or too many for the box. A side of 0 asks for no density. */
bool afar_check(Box box, float side, Error *error);

/* Each is valid until its next call. */
const CodecAgents *afar_agents(Afar *afar, const Simulation *simulation, Box box);
Throng__V1__Density *afar_density(Afar *afar, const Simulation *simulation, Box box, float side);
