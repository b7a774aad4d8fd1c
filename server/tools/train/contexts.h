/* A steering context: a kind of situation, told by who is in each region around an agent. */
#pragma once

#include "base/error.h"
#include "steer/learned/observation.h"

typedef enum Flow {
    FLOW_NEUTRAL,
    FLOW_TOWARDS,
    FLOW_AWAY,
} Flow;

typedef enum Density {
    DENSITY_LIGHT,
    DENSITY_MEDIUM,
    DENSITY_HIGH,
} Density;

typedef struct Traffic {
    Flow flow[2]; /* a scenario takes the first in every region, or the second */
    Density density;
} Traffic;

typedef struct Context {
    bool obstacles;
    Traffic regions[REGION_COUNT];
} Context;

enum {
    STANDARD_CONTEXTS = 24,
    CONTEXT_TEXT_SIZE = 160,
};

/* Reads words such as "obstacles north=towards:high east=towards|away:light". A region that is left
 * out is neutral:light; "open" says that there are no obstacles. */
bool context_parse(Context *context, const char *text, Error *error);

/* The paper's Table I. */
void context_standard(int id, char text[CONTEXT_TEXT_SIZE]);
