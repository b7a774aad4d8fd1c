/* Lets a model steer a whole scenario, and counts what decided each footstep. */
#pragma once

#include <stdio.h>

#include "world/world.h"

typedef struct Trial {
    uint32_t agents, arrived;
    double collisions, seconds, effort; /* means over the agents */
    uint64_t footsteps;
    uint64_t causes[FOOTSTEP_CAUSE_COUNT];
} Trial;

/* Runs until all have arrived, or for `frames`. */
bool trial_run(Trial *trial, const WorldDef *def, uint64_t frames, Error *error);

void trial_print_header(FILE *out);
void trial_print(const Trial *trial, const char *name, bool as_json, FILE *out);
