/* What the daemon answers over HTTP, and to whom. It knows nothing of sockets. */
#pragma once

#include "daemon/hosting/directory.h"

/* A file that is compiled in. */
typedef struct SiteFile {
    const char *path; /* such as "/index.html", which is also served as "/"; null ends a list */
    const char *type; /* MIME */
    const void *content;
    size_t size;
} SiteFile;

/* Made by the build, from clients/web. */
extern const SiteFile viewer_files[];

/* The lists may be null, and end with null. */
typedef struct Site {
    Directory *directory;
    const SiteFile *files;
    const char *const *hosts;   /* names that it goes by, besides localhost and addresses */
    const char *const *origins; /* pages that may connect, besides its own */
    bool tokens_required;
} Site;

/* A header that is absent is empty. */
typedef struct SiteRequest {
    const char *path, *host, *origin, *authorization;
    bool is_get;
} SiteRequest;

typedef struct SiteResponse {
    unsigned status;
    const char *type;
    const uint8_t *content;
    size_t size;
    Bytes made; /* holds the content unless that is constant; the caller frees it */
} SiteResponse;

/* Any page in a browser on this machine can reach loopback, directly or by pointing its own name
 * there. The Origin header gives away the first, and the Host header the second. */
bool site_admits(const Site *site, const SiteRequest *request, Error *error);

SiteResponse site_answer(const Site *site, const SiteRequest *request);
