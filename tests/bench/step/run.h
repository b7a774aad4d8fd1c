/* One run of throng, and what can be measured of it. */
#pragma once

#include "base/phase.h"
#include "detour.h"
#include "world/world.h"

typedef struct Variant {
    const char *steering, *simd;
    int threads;
} Variant;

typedef struct Workload {
    WorldDef def;
    int frames;
    int order_period; /* frames between new goals for everyone at once; 0 for never */
} Workload;

typedef struct Run {
    Outcome outcome;
    double median_frame, slow_frame; /* s; the 50th and 99th percentiles, with their orders */
    double stepped_bytes;            /* an agent */
    uint64_t checksum;
} Run;

Run run_throng(const Workload *workload, Variant variant);

/* Fills in each phase's share of the time inside steps. Sampling slows a run, so this is one of its
 * own, on one thread. */
void run_sampled(const Workload *workload, Variant variant, double shares[PHASE_COUNT]);

/* The seconds that one thread takes to read so many bytes and write them back. */
double run_floor(size_t bytes);

/* How many times one thread's work two do at once, when they share nothing: what the machine
 * gives, against which to read what the step makes of it. */
double run_two_apart(const Workload *workload, Variant variant);
