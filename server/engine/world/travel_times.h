/* Measures the agents' travel times in a world that no one watches, and compares two such runs. */
#pragma once

#include "world/world.h"

/* Asked now and then during long work; true stops the work. */
typedef struct Interrupter {
    bool (*asks_to_stop)(void *context); /* may be null */
    void *context;
} Interrupter;

typedef struct TravelTime {
    float seconds; /* from spawning to arrival, or else to the end of the run */
    bool arrived;
    uint32_t encounters;
} TravelTime;

typedef ARRAY(TravelTime) TravelTimes;

/* Appends a travel time for each agent of the scenario. */
bool travel_times_measure(const WorldDef *def, uint32_t frame_limit, Interrupter interrupter,
                          TravelTimes *journeys, Error *error);

/* Over the agents that arrived in the first of two runs. */
typedef struct TravelTimeGap {
    uint32_t journeys;
    double mean, other_mean; /* s */
    double distance;         /* Kolmogorov-Smirnov, between the two distributions of time */
} TravelTimeGap;

TravelTimeGap travel_times_compare(const TravelTimes *first, const TravelTimes *other);

/* The times in `other`, ascending, of the agents that arrived in `first`. The caller frees them. */
float *travel_times_sorted(const TravelTimes *first, const TravelTimes *other, uint32_t *count);
