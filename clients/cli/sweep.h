/* What the commands about sweeps of jobs share. */
#pragma once

#include "cli/daemon.h"
#include "cli/formats/describe.h"

typedef Throng__V1__SweepInfo WireSweep;

uint32_t sweep_jobs(const WireSweep *sweep);
uint32_t sweep_jobs_left(const WireSweep *sweep);
json_t *sweep_json(const WireSweep *sweep);

/* Oldest first. */
typedef void SweepVisitor(void *context, const WireSweep *sweep);
bool visit_sweeps(Daemon *daemon, SweepVisitor *visit, void *context);

/* `typed` is the SWEEP argument, or null for the latest sweep. */
bool sweep_choose(Daemon *daemon, const char *typed, Throng__V1__SweepId *id);

/* If no daemon runs the sweep's jobs, starts one in the background on a private daemon's archive,
 * or else warns. `process` is 0 if none was started. */
bool sweep_ensure_worker(const Daemon *daemon, const WireSweep *sweep, pid_t *process);
