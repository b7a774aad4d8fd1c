/* What the daemon answers over HTTP, and to whom. It knows nothing of sockets. */
#pragma once

#include "base/error.h"
#include "proto/bytes.h"

enum {
    HTTP_OK = 200,
    HTTP_UNAUTHORIZED = 401,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_METHOD_NOT_ALLOWED = 405,
    HTTP_UNAVAILABLE = 503,
};

/* A file that is compiled in. */
typedef struct SiteFile {
    const char *path; /* such as "/index.html", which is also served as "/"; null ends a list */
    const char *type; /* MIME */
    const void *content;
    size_t size;
} SiteFile;

/* Made by the build, from clients/web. */
extern const SiteFile viewer_files[];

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

typedef struct SiteRoute {
    const char *path; /* null ends a list */
    SiteResponse (*answer)(void *context, const SiteRequest *request);
} SiteRoute;

/* The lists may be null, and end with null. */
typedef struct Site {
    const SiteFile *files;
    const char **hosts;   /* names that the daemon goes by, besides localhost and addresses */
    const char **origins; /* pages that may connect, besides its own */
    const SiteRoute *routes;
    void *context;
    unsigned request_seconds, stall_seconds; /* for a client to send a request, and to read on */
} Site;

/* Any page in a browser on this machine can reach loopback, directly or by pointing its own name
 * there. The Origin header gives away the first, and the Host header the second. */
bool site_admits(const Site *site, const SiteRequest *request, Error *error);

SiteResponse site_answer(const Site *site, const SiteRequest *request);

/* One line of plain text. */
SiteResponse site_say(unsigned status, const char *line);
