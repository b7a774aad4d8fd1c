/* A SteerBench score, with its metrics and constraints, as JSON or as text. */
#pragma once

#include <jansson.h>

#include "cli/subject.h"

typedef Throng__V1__Score Verdict;

/* Of a scored world, or of a stored run, which is replayed for it. Valid until the next call. */
const Verdict *verdict_fetch(Daemon *daemon, Subject subject, bool per_agent);

/* The figures that a run's results have too. */
ThrongResults verdict_results(const Verdict *verdict);

/* Adds to an object what results do not have. */
void verdict_json(json_t *object, const Verdict *verdict);

void verdict_print(const Verdict *verdict, FILE *file);
