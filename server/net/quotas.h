/* Holds what goes into a world to the operator's limits. Replays are not held to them, so that a
 * stored run still plays after they have been lowered. */
#pragma once

#include "net/limits.h"
#include "net/messages.h"
#include "world/world.h"

/* Reads a scenario as translate_scenario does. Null limits let anything through. */
bool quotas_read_scenario(const Limits *limits, const PbScenarioSource *source, uint64_t seed,
                          Scenario *scenario, Error *error);

bool quotas_check_command(const Limits *limits, const World *world, const Command *command,
                          Error *error);
