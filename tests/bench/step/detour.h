/* The peer: DetourCrowd on a Recast mesh, with a scenario's starts and goals. */
#pragma once

#include "scenario/scenario.h"

/* What one simulator did in one run. */
typedef struct Outcome {
    double wall_seconds, cpu_seconds; /* inside steps, planning included */
    double peak_bytes;
    double speed_sum; /* m/s, over the agent-steps: shows that the agents walked */
    uint64_t agent_steps;
    uint32_t arrived;
} Outcome;

typedef struct Detour Detour;

/* Builds the mesh, and borrows the scenario. Refuses one that DetourCrowd cannot run. */
Detour *detour_create(const Scenario *scenario, Error *error);
void detour_destroy(Detour *detour);

/* Each run starts afresh. Agents leave on arrival. Exits if one cannot be placed or routed. */
Outcome detour_run(Detour *detour, int frames, float frame_seconds);
