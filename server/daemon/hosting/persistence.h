/* Keeps a hosted world in the archive, so that it outlasts the daemon. For the world's thread.
 * docs/durability.md says what is promised. */
#pragma once

#include "daemon/hosting/host.h"

/* Adds a world that is being recorded to those that the next daemon resumes. */
bool persistence_begin(Host *host, Error *error);

/* Whether a command could be stored. */
bool persistence_check(const Host *host, Error *error);

/* Calls back, from any thread, once all that the world has done would survive a kill; at once if
 * the world is not kept. */
void persistence_confirm(Host *host, void (*done)(void *context, const Error *failure),
                         void *context);

/* After a step or a command that took so long. Takes a checkpoint if one is due. */
void persistence_count_work(Host *host, double seconds);

/* The daemon is stopping, and the run is about to be finished. */
void persistence_suspend(Host *host);
