/* Scenarios, shapes and views from protobuf to their native form. What is decoded points into the
 * arena and into the message. */
#pragma once

#include "run/messages.h"
#include "scenario/scenario.h"

/* A null source gives an empty scenario. The caller frees the scenario. */
bool scenario_decode(const PbScenarioSource *source, uint64_t seed, ScenarioQuota quota,
                     Scenario *scenario, Error *error);

bool shape_decode(const PbShape *message, Arena *arena, Shape *shape, Error *error);

/* Refuses what check_view does. */
bool view_decode(const PbBox *message, Box *box, Error *error);
