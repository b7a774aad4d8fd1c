/* Models and scenarios on disk. Every error names its file. */
#pragma once

#include "scenario/scenario.h"
#include "steer/learned/model.h"

bool files_read_model(const char *path, Model *model, Error *error);

/* Replaces the file whole, or leaves it as it was. */
bool files_write_model(const char *path, const Model *model, Error *error);

/* Whether a model could be written there, asked before the hours of work. A file that is there
 * already must be a model. */
bool files_check_model_path(const char *path, Error *error);

/* A file, or else a built-in name. */
bool files_read_scenario(const char *name, uint64_t seed, Scenario *scenario, Error *error);
