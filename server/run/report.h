/* The protocol's messages about a world or a stored run. They are built in the arena. */
#pragma once

#include "run/messages.h"
#include "run/results.h"
#include "run/simulation.h"

PbAgent *report_agent(const World *world, AgentId id, double frame_seconds, Arena *arena);
PbAgent *report_stored_agent(const RunAgent *row, Arena *arena);
PbPoint *report_destination(const Destinations *destinations, AgentId id,
                            Arena *arena); /* or null */
double report_arrival_time(uint64_t arrival_frame, double frame_seconds);

PbEvent *report_event(const RunEvent *row, Arena *arena);
PbObstacle *report_obstacle(ObstacleId id, const Shape *shape, Arena *arena);

/* The second is the inverse, for the results that a cluster's worker sends. */
PbResults *report_results(const RunResult *result, Arena *arena);
RunResult results_decode(const PbResults *results, Arena *arena);

PbScore *report_score(const Scorer *scorer, const char *scenario, bool per_agent, Arena *arena,
                      Error *error);
PbScore *report_simulation_score(const Simulation *simulation, bool per_agent, Arena *arena,
                                 Error *error);
