/* Describes worlds, runs and results, as JSON for programs and as text for people. */
#pragma once

#include "cli/formats/json.h"
#include "client/wire.h"

/* The name of an enum's value, or "unknown" for a value that a later daemon has added. */
#define NAME_IN(names, value) name_in(names, COUNT_OF(names), value)
const char *name_in(const char *const *names, size_t count, size_t value);

/* By their numbers in the protocol. */
static const char *const MODE_NAMES[] = {"real-time", "batch", "lockstep"};
static const char *const DETAIL_NAMES[] = {NULL, "full", "proxy"};
static const char *const STATE_NAMES[] = {NULL,     "loading",  "running",
                                          "paused", "finished", "closed"};
static const char *const RUN_STATUS_NAMES[] = {"running", "finished", "stopped", "interrupted",
                                               "failed"};

json_t *world_json(const ThrongWorld *world);
json_t *run_json(const Throng__V1__RunInfo *run);

/* These add keys to an object: what trajectories alone tell, what computing them took, or all. */
void results_json_means(json_t *object, const ThrongResults *results);
void results_json_cost(json_t *object, const ThrongResults *results);
void results_json(json_t *object, const ThrongResults *results);

/* Adds how a run or a job ended. `failure` may be empty, and `results` null. */
void outcome_json(json_t *object, const char *failure, const Throng__V1__Results *results);

/* "12 of 12 agents arrived in 14.2 s, with no collision". The caller frees it. */
char *results_headline(const ThrongResults *results, double frame_seconds);
void results_print_means(const ThrongResults *results, FILE *file);
