/* A SteerBench score, with its metrics and constraints, as JSON or as text. */
#pragma once

#include "cli/formats/json.h"
#include "cli/scene_reader.h"

#define PER_AGENT_HELP "add each agent's metrics and verdict"

typedef Throng__V1__Score Verdict;

/* Of a scored world, or of a stored run, which the daemon replays. Valid until the next call. */
const Verdict *verdict_fetch(Daemon *daemon, WorldOrRun source, bool per_agent);

/* Sets those of the results that a verdict has too: the counts of agents, and the means. */
void verdict_fill_results(const Verdict *verdict, ThrongResults *results);

/* Adds the keys that results_json lacks. */
void verdict_json(json_t *object, const Verdict *verdict);

void verdict_print(const Verdict *verdict, FILE *file);
