/* Hosts a stored run as if it were a world: the same tasks and subscriptions, with frames read from
 * the archive in place of the simulation's. */
#pragma once

#include "daemon/hosting/host.h"

/* The thread, which takes the Host. */
void playback_run(void *host);

/* On that thread. A `speed` of 0 and a null `frame` leave those as they are. */
bool playback_control(Host *host, float speed, const uint64_t *frame, Error *error);
