/* Lists scenarios: those built into the daemon, and those in a folder. */
#pragma once

#include "cli/daemon.h"

/* The cases of a bench that match --only: the folder's files, or else the built-in suite. */
bool catalogue_list_cases(Daemon *daemon, const Options *options, Texts *cases);
