/* A file of tuning parameters: NAME=VALUE on each line, and comments from '#'. */
#pragma once

#include "cli/options.h"

/* Adds its settings to the options, as if each had been given with --set. Reports a failure. */
bool settings_read_file(Options *options, const char *path);
