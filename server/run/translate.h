/* From the protocol's messages to the world's types, with the protocol's defaults filled in.
 *
 * Stored definitions pass through here again in a replay, so a default can never change. Results
 * point into the arena and into the message. Values are left for the world to check. */
#pragma once

#include "run/messages.h"
#include "scenario/scenario.h"
#include "world/world.h"

/* Leaves the scenario and the pool null. */
bool translate_world_def(const PbWorldDef *message, Arena *arena, WorldDef *def, Error *error);

/* A null source gives an empty scenario. The caller frees it. */
bool translate_scenario(const PbScenarioSource *source, uint64_t seed, ScenarioQuota quota,
                        Scenario *scenario, Error *error);

bool translate_shape(const PbShape *message, Arena *arena, Shape *shape, Error *error);

/* Takes 0, which stands for a default. */
bool translate_check_radius(float radius, Error *error);

/* Refuses a box that is absent, inside out or not finite. */
bool translate_view(const PbBox *message, Box *box, Error *error);
