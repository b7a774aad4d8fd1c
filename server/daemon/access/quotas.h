/* Holds what goes into a world to the operator's limits. Replays are not held to them, so that a
 * stored run still plays after they have been lowered. */
#pragma once

#include "daemon/access/limits.h"
#include "scenario/scenario.h"
#include "world/world.h"

ScenarioQuota quotas_of_scenario(const Limits *limits);
bool quotas_check_command(const Limits *limits, const World *world, const Command *command,
                          Error *error);
