#include "daemon/transport/http_site.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "run/checks.h"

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

SiteResponse site_say(unsigned status, const char *line)
{
    Bytes text = {0};
    check_memory(bytes_append(&text, line, strlen(line)) && bytes_append(&text, "\n", 1));
    return (SiteResponse){status, "text/plain; charset=utf-8", text.data, text.size, text};
}

SiteResponse site_answer(const Site *site, const SiteRequest *request)
{
    Error error;
    if (!site_admits(site, request, &error))
        return site_say(HTTP_FORBIDDEN, error.message);
    if (!request->is_get)
        return site_say(HTTP_METHOD_NOT_ALLOWED, "only GET and HEAD are served");
    for (const SiteRoute *route = site->routes; route && route->path; route++)
        if (strcmp(request->path, route->path) == 0)
            return route->answer(site->context, request);

    const char *path = strcmp(request->path, "/") == 0 ? "/index.html" : request->path;
    for (const SiteFile *file = site->files; file && file->path; file++)
        if (strcmp(path, file->path) == 0)
            return (SiteResponse){HTTP_OK, file->type, file->content, file->size, {0}};
    return site_say(HTTP_NOT_FOUND, "there is no such page");
}
