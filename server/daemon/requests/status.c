/* How the daemon and its worlds are doing. */
#include "daemon/requests/status.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/clock.h"
#include "daemon/requests/handlers.h"

typedef Throng__V1__Status PbStatus;
typedef Throng__V1__WorldStatus PbWorldStatus;

static PbWorldStatus *describe_world(PbWorldInfo *info, const HostStatus *host, Arena *arena)
{
    PbWorldStatus *world = PB_NEW(arena, world_status);
    world->world = info;
    world->step_seconds = host->pace.recent_seconds;
    world->late_seconds = host->pace.lost_seconds;
    world->subscriptions = host->audience.subscriptions;
    world->frames_sent = host->audience.frames_sent;
    world->frames_dropped = host->audience.frames_dropped;
    return world;
}

/* `hosts` gets what each world of the status has published. */
static PbStatus *describe(Directory *directory, const Grant *grant, Arena *arena,
                          HostStatus **hosts)
{
    const Services *services = directory->services;
    const Counters *counters = &services->counters;
    size_t resident = 0;
    uv_resident_set_memory(&resident);

    PbStatus *status = PB_NEW(arena, status);
    status->version = THRONG_VERSION;
    status->uptime_seconds = clock_seconds() - services->started;
    status->memory_bytes = resident;
    status->connections = counters->accepted - counters->closed;
    status->connections_refused = counters->connections_refused;
    status->requests = counters->requests;
    status->requests_denied = counters->requests_denied;
    status->requests_throttled = counters->requests_throttled;
    status->bytes_received = counters->bytes_received;
    status->bytes_sent = counters->bytes_sent;

    status->worlds = PB_LIST(arena, directory->hosts.count);
    *hosts = ARENA_NEW(arena, HostStatus, directory->hosts.count);
    for (size_t i = 0; i < directory->hosts.count; i++) {
        Host *host = directory->hosts.items[i];
        HostStatus *published = &(*hosts)[status->n_worlds];
        PbWorldInfo *info = host_published_info(host, published, arena);
        if (info && grant_covers(grant, host->name))
            status->worlds[status->n_worlds++] = describe_world(info, published, arena);
    }
    return status;
}

Answer handle_get_status(Directory *directory, Call *call)
{
    HostStatus *hosts;
    return describe(directory, call_grant(call), &call->arena, &hosts);
}

/* ---- Prometheus ---- */

typedef struct Series {
    const char *name, *type, *help;
    double value;
} Series;

static void put_family(FILE *out, const Series *series)
{
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", series->name, series->help, series->name,
            series->type);
}

static void put_daemon(FILE *out, const PbStatus *status)
{
    const Series table[] = {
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
static bool world_series(const PbWorldStatus *world, size_t index, Series *series)
{
    const PbWorldInfo *info = world->world;
    const Series table[] = {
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
        *series = table[index];
    return index < COUNT_OF(table);
}

static void put_worlds(FILE *out, const PbStatus *status)
{
    Series series;
    for (size_t index = 0; world_series(status->worlds[0], index, &series); index++) {
        put_family(out, &series);
        for (size_t i = 0; i < status->n_worlds; i++) {
            world_series(status->worlds[i], index, &series);
            put_labelled(out, series.name, status->worlds[i]);
            fprintf(out, "} %.15g\n", series.value);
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

Bytes status_as_prometheus(Directory *directory, const Grant *grant)
{
    Arena arena = {0};
    HostStatus *hosts;
    const PbStatus *status = describe(directory, grant, &arena, &hosts);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    message_check_memory(out != NULL);

    put_daemon(out, status);
    if (status->n_worlds > 0)
        put_worlds(out, status);
    put_family(out, &(Series){"throng_step_seconds", "histogram",
                              "Time to step a world and encode its frames.", 0});
    for (size_t i = 0; i < status->n_worlds; i++)
        put_step_times(out, status->worlds[i], &hosts[i].pace);

    message_check_memory(fclose(out) == 0);
    arena_free(&arena);
    return (Bytes){(uint8_t *)text, size, size};
}
