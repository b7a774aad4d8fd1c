/* Turns any request into one that has an answer: moves a start or a goal off the walls, settles for
 * the nearest point when the goal is cut off, and picks a place to wait behind a blockade. */
#pragma once

#include "nav/way.h"

typedef struct Outcome {
    bool reaches, waits;
} Outcome;

/* Leaves at least two points in the scratch. The first is the free point nearest to the start. */
Outcome plan_make(const Chart *chart, NavScratch *scratch, const RouteRequest *request,
                  Reach reach);
