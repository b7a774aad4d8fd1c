/* Runs a world that no one watches until its trips are over, and compares two such runs. */
#pragma once

#include "world/world.h"

/* Asked now and then during long work; true gives it up. */
typedef struct Interrupter {
    bool (*asks_to_stop)(void *context); /* may be null */
    void *context;
} Interrupter;

typedef struct Journey {
    float seconds; /* from its spawning to its arrival, or else to the end of the trial */
    bool arrived;
    uint32_t encounters;
} Journey;

typedef ARRAY(Journey) Journeys;

/* Appends a journey for each agent of the scenario. */
bool trial_run(const WorldDef *def, uint32_t frame_limit, Interrupter interrupter,
               Journeys *journeys, Error *error);

/* Over the journeys that arrived in the first of two trials. */
typedef struct TrialGap {
    uint32_t journeys;
    double mean, other_mean; /* s */
    double distance;         /* Kolmogorov-Smirnov, between the two distributions of time */
} TrialGap;

TrialGap trial_compare(const Journeys *first, const Journeys *other);

/* The times in `other`, ascending, of those who arrived in `first`. The caller frees them. */
float *trial_sorted_times(const Journeys *first, const Journeys *other, uint32_t *count);
