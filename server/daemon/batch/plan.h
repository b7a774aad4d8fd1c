/* From a submitted sweep to what the queue keeps of it, and back to a job's world. */
#pragma once

#include "daemon/requests/handlers.h"
#include "storage/archive.h"
#include "storage/jobs/queue.h"

typedef ARRAY(char *) Warnings;

/* Reads each scenario and tries each variant on an empty world, so that a mistake is refused once
 * and does not fail a thousand jobs. All but the list of warnings lives in the call's arena. */
bool plan_sweep(const Errand *errand, Call *call, SweepDef *def, Warnings *warnings);

/* Without its scenario and model, which the second adds from what the queue calls a scenario. */
PbWorldDef *plan_read_def(const JobAssignment *assignment, Arena *arena, Error *error);
bool plan_read_input(PbWorldDef *def, Blob packed, Arena *arena, Error *error);
