/* The parts of a daemon that requests are served from. */
#pragma once

#include "daemon/access/token_cache.h"
#include "daemon/batch/batch.h"
#include "daemon/hosting/directory.h"
#include "daemon/transport/http_site.h"

/* Other threads use only `services` and `batch`. */
typedef struct Backend {
    Services services;
    Connections connections;
    TokenCache *tokens;
    Directory directory;
    Batch *batch;
    double started; /* s */
    uint64_t connections_refused, requests, requests_denied, requests_throttled;
} Backend;

/* The context of both is the Backend. */
extern const SessionOps SESSION_OPS;    /* session.c */
extern const SiteRoute STATUS_ROUTES[]; /* status.c */

/* In world_directory.c, before any client is served. A world that fails is logged and left out. */
bool backend_resume_worlds(Backend *backend, Error *error);
void backend_host_demo(Backend *backend);
