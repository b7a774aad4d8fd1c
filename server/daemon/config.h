/* throngd's configuration file: a line `NAME = VALUE` for each flag --NAME, and
 * `limit.NAME = VALUE` for each limit. */
#pragma once

#include <popt.h>

#include "daemon/access/limits.h"

/* Sets what the options point to, but for those that the command line has `given`. */
bool config_parse(const void *content, size_t size, const struct poptOption *options,
                  const bool *given, Limits *limits, Error *error);

bool config_read(const char *path, const struct poptOption *options, const bool *given,
                 Limits *limits, Error *error);
