/* The messages that tell clients of a hosted world: its description, its progress and its end. */
#pragma once

#include "daemon/hosting/host.h"

typedef struct Throng__V1__WorldInfo PbWorldInfo;

/* On the world's thread. Also updates the status, so that no list of worlds is older than a reply.
 */
PbWorldInfo *host_info(Host *host, Arena *arena);

/* On the loop thread, from the last status. Null once the world has closed. */
PbWorldInfo *host_last_info(Host *host, HostStatus *status, Arena *arena);

/* Tells the creator and the subscribers, and ends their subscriptions. `failure` may be ERROR_NONE.
 */
void host_announce_end(Host *host, const RunResult *result, const Error *failure);

typedef struct ProgressReporter {
    Peer *peer;
    uint32_t request;
    const char *world; /* empty for a replay */
    uint64_t frame_limit;
    double last; /* when the work began, or was last reported */
} ProgressReporter;

/* Sends at most ten reports a second. */
void progress_report(ProgressReporter *reporter, const Simulation *simulation);
