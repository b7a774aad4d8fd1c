/* How the daemon and its worlds are doing: get_status, /metrics for Prometheus, and /healthz. For
 * the loop thread only. A client sees only the worlds that its grant covers. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "daemon/hosting/notices.h"
#include "daemon/requests/handlers.h"

typedef Throng__V1__Status PbStatus;
typedef Throng__V1__WorldStatus PbWorldStatus;

static PbWorldStatus *describe_world(PbWorldInfo *info, const HostStatus *host, Arena *arena)
{
    PbWorldStatus *world = PB_NEW(arena, world_status);
    world->world = info;
    world->step_seconds = host->pace.recent_seconds;
    world->late_seconds = host->pace.lost_seconds;
    world->subscriptions = host->publisher.subscriptions;
    world->frames_sent = host->publisher.frames_sent;
    world->frames_dropped = host->publisher.frames_dropped;
    return world;
}

/* `hosts` gets what each world of the status has published. */
static PbStatus *describe(const Backend *backend, const Grant *grant, Arena *arena,
                          HostStatus **hosts)
{
    const Directory *directory = &backend->directory;
    const Connections *connections = &backend->connections;
    size_t resident = 0;
    uv_resident_set_memory(&resident);

    PbStatus *status = PB_NEW(arena, status);
    status->version = THRONG_VERSION;
    status->uptime_seconds = clock_seconds() - backend->started;
    status->memory_bytes = resident;
    status->connections = connections->accepted - connections->closed;
    status->connections_refused = backend->connections_refused;
    status->requests = backend->requests;
    status->requests_denied = backend->requests_denied;
    status->requests_throttled = backend->requests_throttled;
    status->bytes_received = connections->bytes_received;
    status->bytes_sent = connections->bytes_sent;

    status->worlds = PB_LIST(arena, directory->hosts.count);
    *hosts = ARENA_NEW(arena, HostStatus, directory->hosts.count);
    for (size_t i = 0; i < directory->hosts.count; i++) {
        Host *host = directory->hosts.items[i];
        HostStatus *published = &(*hosts)[status->n_worlds];
        PbWorldInfo *info = host_last_info(host, published, arena);
        if (info && grant_covers(grant, host->def.name))
            status->worlds[status->n_worlds++] = describe_world(info, published, arena);
    }
    return status;
}

Answer handle_get_status(Call *call)
{
    HostStatus *hosts;
    return describe(call->backend, call->grant, &call->arena, &hosts);
}

/* ---- Prometheus ---- */

typedef struct MetricFamily {
    const char *name, *type, *help;
    double value;
} MetricFamily;

static void put_family(FILE *out, const MetricFamily *family)
{
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", family->name, family->help, family->name,
            family->type);
}

static void put_daemon(FILE *out, const PbStatus *status)
{
    const MetricFamily table[] = {
        {"process_resident_memory_bytes", "gauge", "Resident memory.", status->memory_bytes},
        {"throng_uptime_seconds", "gauge", "Time since the start.", status->uptime_seconds},
        {"throng_worlds", "gauge", "Hosted worlds.", status->n_worlds},
        {"throng_connections", "gauge", "Open connections.", status->connections},
        {"throng_connections_refused_total", "counter", "Connections closed with an error.",
         status->connections_refused},
        {"throng_requests_total", "counter", "Requests received.", status->requests},
        {"throng_requests_denied_total", "counter", "Requests outside a token's role or worlds.",
         status->requests_denied},
        {"throng_requests_throttled_total", "counter", "Requests past the rate limit.",
         status->requests_throttled},
        {"throng_received_bytes_total", "counter", "Bytes of messages received.",
         status->bytes_received},
        {"throng_sent_bytes_total", "counter", "Bytes of messages sent.", status->bytes_sent},
    };
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        put_family(out, &table[i]);
        fprintf(out, "%s %.15g\n", table[i].name, table[i].value);
    }
}

/* Leaves the braces open. A world's name has no line ends to escape. */
static void put_labelled(FILE *out, const char *name, const PbWorldStatus *world)
{
    fprintf(out, "%s{world=\"", name);
    for (const char *at = world->world->world; *at; at++)
        fprintf(out, *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
    fputc('"', out);
}

/* False past the last. */
static bool world_family(const PbWorldStatus *world, size_t index, MetricFamily *family)
{
    const PbWorldInfo *info = world->world;
    const MetricFamily table[] = {
        {"throng_steered_agents", "gauge", "Agents that are fully steered.", info->steered},
        {"throng_proxy_agents", "gauge", "Agents in the proxy.", info->present - info->steered},
        {"throng_overloaded", "gauge", "1 while a real-time world runs slow.", info->overloaded},
        {"throng_late_seconds_total", "counter", "Time lost by running slow.", world->late_seconds},
        {"throng_subscriptions", "gauge", "Open subscriptions.", world->subscriptions},
        {"throng_frames_sent_total", "counter", "Frames sent to subscribers.", world->frames_sent},
        {"throng_frames_dropped_total", "counter", "Frames skipped for slow subscribers.",
         world->frames_dropped},
    };
    if (index < COUNT_OF(table))
        *family = table[index];
    return index < COUNT_OF(table);
}

static void put_worlds(FILE *out, const PbStatus *status)
{
    MetricFamily family;
    for (size_t index = 0; world_family(status->worlds[0], index, &family); index++) {
        put_family(out, &family);
        for (size_t i = 0; i < status->n_worlds; i++) {
            world_family(status->worlds[i], index, &family);
            put_labelled(out, family.name, status->worlds[i]);
            fprintf(out, "} %.15g\n", family.value);
        }
    }
}

static void put_step_times(FILE *out, const PbWorldStatus *world, const Pace *pace)
{
    uint64_t steps = 0;
    for (size_t i = 0; i < PACE_BUCKETS; i++) {
        steps += pace->steps[i];
        put_labelled(out, "throng_step_seconds_bucket", world);
        fprintf(out, isinf(pace_buckets[i]) ? ",le=\"+Inf\"}" : ",le=\"%g\"}", pace_buckets[i]);
        fprintf(out, " %" PRIu64 "\n", steps);
    }
    put_labelled(out, "throng_step_seconds_sum", world);
    fprintf(out, "} %.15g\n", pace->total_seconds);
    put_labelled(out, "throng_step_seconds_count", world);
    fprintf(out, "} %" PRIu64 "\n", steps);
}

static SiteResponse as_prometheus(const Backend *backend, const Grant *grant)
{
    Arena arena = {0};
    HostStatus *hosts;
    const PbStatus *status = describe(backend, grant, &arena, &hosts);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    check_memory(out != NULL);

    put_daemon(out, status);
    if (status->n_worlds > 0)
        put_worlds(out, status);
    put_family(out, &(MetricFamily){"throng_step_seconds", "histogram",
                                    "Time to step a world and encode its frames.", 0});
    for (size_t i = 0; i < status->n_worlds; i++)
        put_step_times(out, status->worlds[i], &hosts[i].pace);

    check_memory(fclose(out) == 0);
    arena_free(&arena);
    Bytes made = {(uint8_t *)text, size, size};
    return (SiteResponse){HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", made.data, size,
                          made};
}

static SiteResponse answer_metrics(void *context, const SiteRequest *request)
{
    static const char scheme[] = "Bearer ";
    const Backend *backend = context;
    const Grant *grant = &grant_of_everything;
    if (backend->connections.tokens_required) {
        bool bears = strncasecmp(request->authorization, scheme, strlen(scheme)) == 0;
        grant =
            token_cache_find(backend->tokens, bears ? request->authorization + strlen(scheme) : "");
    }
    if (!grant)
        return site_say(HTTP_UNAUTHORIZED, "this needs a token: Authorization: Bearer TOKEN");
    if (grant->role != ROLE_ADMIN && grant->role != ROLE_VIEWER)
        return site_say(HTTP_FORBIDDEN, "this needs an admin's or a viewer's token");
    return as_prometheus(backend, grant);
}

static SiteResponse answer_health(void *context, const SiteRequest *request)
{
    (void)request;
    const Backend *backend = context;
    return backend->services.stopping ? site_say(HTTP_UNAVAILABLE, "stopping")
                                      : site_say(HTTP_OK, "ok");
}

const SiteRoute STATUS_ROUTES[] = {{"/healthz", answer_health}, {"/metrics", answer_metrics}, {0}};
