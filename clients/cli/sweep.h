/* Sweeps of jobs: what the commands about them share. */
#pragma once

#include "cli/daemon.h"
#include "cli/formats/present.h"

typedef Throng__V1__SweepInfo Sweep;

uint32_t sweep_jobs(const Sweep *sweep);

/* Those that have not ended. */
uint32_t sweep_jobs_left(const Sweep *sweep);

json_t *sweep_json(const Sweep *sweep);

/* Calls `visit` with each, oldest first. */
typedef void SweepVisitor(void *context, const Sweep *sweep);
bool sweep_visit_all(Daemon *daemon, SweepVisitor *visit, void *context);

/* The one that the argument names, or else the latest. */
bool sweep_choose(Daemon *daemon, const Options *options, Throng__V1__SweepId *id);

/* Valid until the next call to the daemon. */
const Sweep *sweep_fetch(Daemon *daemon, Throng__V1__SweepId id);

/* If no daemon serves the queue: starts one in the background for a private daemon's archive, and
 * gives its process; or else warns, and gives 0. */
bool sweep_attend(const Daemon *daemon, const Options *options, const Sweep *sweep, pid_t *process);

/* Means and confidence intervals. */
bool sweep_print_results(Daemon *daemon, const Options *options, Throng__V1__SweepId id);
