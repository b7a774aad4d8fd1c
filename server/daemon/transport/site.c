/* What the daemon answers over HTTP, and to whom. */
#include "daemon/transport/site.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "daemon/requests/status.h"

#define PLAIN_TEXT "text/plain; charset=utf-8"
#define PROMETHEUS "text/plain; version=0.0.4; charset=utf-8"

enum {
    OK = 200,
    UNAUTHORIZED = 401,
    FORBIDDEN = 403,
    NOT_FOUND = 404,
    METHOD_NOT_ALLOWED = 405,
    UNAVAILABLE = 503,
};

static bool is_listed(const char *const *list, const char *text)
{
    for (; list && *list; list++)
        if (strcasecmp(*list, text) == 0)
            return true;
    return false;
}

static bool is_own_host(const Site *site, const char *host)
{
    char name[256];
    bool bracketed = *host == '[';
    host += bracketed;
    snprintf(name, sizeof name, "%.*s", (int)strcspn(host, bracketed ? "]" : ":"), host);
    struct in6_addr address;
    return inet_pton(bracketed ? AF_INET6 : AF_INET, name, &address) == 1 ||
           strcasecmp(name, "localhost") == 0 || is_listed(site->hosts, name);
}

static bool is_own_origin(const SiteRequest *request)
{
    static const char *const schemes[] = {"http://", "https://"};
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        if (strncasecmp(request->origin, schemes[i], strlen(schemes[i])) == 0)
            return strcasecmp(request->origin + strlen(schemes[i]), request->host) == 0;
    return false;
}

bool site_admits(const Site *site, const SiteRequest *request, Error *error)
{
    if (!is_own_host(site, request->host))
        return error_set(error, ERROR_DENIED, "the Host \"%.100s\" is not allowed; see --host",
                         request->host);
    if (*request->origin && !is_own_origin(request) && !is_listed(site->origins, request->origin))
        return error_set(error, ERROR_DENIED, "the Origin \"%.100s\" is not allowed; see --origin",
                         request->origin);
    return true;
}

static SiteResponse made(unsigned status, const char *type, Bytes content)
{
    return (SiteResponse){status, type, content.data, content.size, content};
}

static SiteResponse say(unsigned status, const char *line)
{
    Bytes text = {0};
    message_check_memory(bytes_append(&text, line, strlen(line)) && bytes_append(&text, "\n", 1));
    return made(status, PLAIN_TEXT, text);
}

static SiteResponse answer_health(const Site *site, const SiteRequest *request)
{
    (void)request;
    return site->directory->services->stopping ? say(UNAVAILABLE, "stopping") : say(OK, "ok");
}

static SiteResponse answer_metrics(const Site *site, const SiteRequest *request)
{
    static const char scheme[] = "Bearer ";
    const Grant *grant = &grant_of_everything;
    if (site->tokens_required) {
        bool bears = strncasecmp(request->authorization, scheme, strlen(scheme)) == 0;
        const char *secret = bears ? request->authorization + strlen(scheme) : "";
        grant = keyring_find(site->directory->services->keyring, secret);
    }
    if (!grant)
        return say(UNAUTHORIZED, "this needs a token: Authorization: Bearer TOKEN");
    if (grant->role != ROLE_ADMIN && grant->role != ROLE_VIEWER)
        return say(FORBIDDEN, "this needs an admin's or a viewer's token");
    return made(OK, PROMETHEUS, status_as_prometheus(site->directory, grant));
}

static const struct {
    const char *path;
    SiteResponse (*answer)(const Site *site, const SiteRequest *request);
} routes[] = {
    {"/healthz", answer_health},
    {"/metrics", answer_metrics},
};

SiteResponse site_answer(const Site *site, const SiteRequest *request)
{
    Error error;
    if (!site_admits(site, request, &error))
        return say(FORBIDDEN, error.message);
    if (!request->is_get)
        return say(METHOD_NOT_ALLOWED, "only GET and HEAD are served");
    for (size_t i = 0; i < COUNT_OF(routes); i++)
        if (strcmp(request->path, routes[i].path) == 0)
            return routes[i].answer(site, request);

    const char *path = strcmp(request->path, "/") == 0 ? "/index.html" : request->path;
    for (const SiteFile *file = site->files; file && file->path; file++)
        if (strcmp(path, file->path) == 0)
            return (SiteResponse){OK, file->type, file->content, file->size, {0}};
    return say(NOT_FOUND, "there is no such page");
}
