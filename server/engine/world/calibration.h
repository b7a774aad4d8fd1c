/* Fits the proxy's delay model to the full simulation of some scenarios.
 *
 * First the delay of one encounter is fitted, by EM. A scenario that is cleared and thinned out has
 * the same encounters at both levels of detail, so the proxy's count of an agent's encounters and
 * the time that the agent loses at full detail make a sample. Then the laws of crowds and queues
 * are fitted, by least squares on the distribution of travel times. */
#pragma once

#include "proxy/delays.h"
#include "world/travel_times.h"

#define CALIBRATION_AGENT_LIMIT 20000u /* in one scenario */

typedef struct CalibrationDef {
    WorldDef world; /* its scenario and detail are not read; its settings are the starting point */
    const Scenario *scenarios;
    size_t scenario_count;
    uint32_t frame_limit; /* of a run at full detail */
    Interrupter interrupter;
} CalibrationDef;

typedef struct Calibration {
    DelayModel model;
    uint32_t samples;            /* that the mixture was fitted to; 0 if there were too few */
    TravelTimeGap before, after; /* the proxy against full detail, over all the scenarios */
    TravelTimeGap *each;         /* if the caller gives room: `after` for each scenario */
} Calibration;

bool calibration_run(const CalibrationDef *def, Calibration *calibration, Error *error);
