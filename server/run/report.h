/* From a world's state to the protocol's messages, which are built in the arena. */
#pragma once

#include "run/messages.h"
#include "world/world.h"

/* A frame's length as the decimal that the user meant: 0.05, where the float is 0.0500000007. */
double report_frame_seconds(float frame_seconds);

void report_agent(const World *world, AgentId id, double frame_seconds, PbAgent *agent);
PbResults *report_results(const World *world, double frame_seconds, Arena *arena);
double report_arrival_time(uint64_t arrival_frame, double frame_seconds);

PbEvent report_event(const Event *event, uint64_t frame);
PbObstacle *report_obstacle(ObstacleId id, const Shape *shape, Arena *arena);
