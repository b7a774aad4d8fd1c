/* throng status: prints a daemon's traffic, and how each of its worlds is keeping up. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/formats/describe.h"
#include "cli/formats/table.h"

#define MEGABYTE 1e6

static json_t *world_status_json(const Throng__V1__WorldStatus *status)
{
    ThrongWorld world = wire_world(status->world);
    json_t *object = world_json(&world);
    json_put(object, "overloaded", json_boolean(world.overloaded));
    json_put(object, "step_seconds", json_number(status->step_seconds));
    json_put(object, "late_seconds", json_number(status->late_seconds));
    json_put(object, "subscriptions", json_integer(status->subscriptions));
    json_put(object, "frames_sent", json_integer(status->frames_sent));
    json_put(object, "frames_dropped", json_integer(status->frames_dropped));
    return object;
}

static json_t *status_json(const Throng__V1__Status *status)
{
    json_t *object = json_object(), *worlds = json_array();
    for (size_t i = 0; i < status->n_worlds && status->worlds[i]->world; i++)
        json_array_append_new(worlds, world_status_json(status->worlds[i]));
    json_put(object, "version", json_text(status->version));
    json_put(object, "uptime_seconds", json_number(status->uptime_seconds));
    json_put(object, "memory_bytes", json_integer(status->memory_bytes));
    json_put(object, "connections", json_integer(status->connections));
    json_put(object, "connections_refused", json_integer(status->connections_refused));
    json_put(object, "requests", json_integer(status->requests));
    json_put(object, "requests_denied", json_integer(status->requests_denied));
    json_put(object, "requests_throttled", json_integer(status->requests_throttled));
    json_put(object, "bytes_received", json_integer(status->bytes_received));
    json_put(object, "bytes_sent", json_integer(status->bytes_sent));
    json_put(object, "worlds", worlds);
    return object;
}

static void print_daemon(const Throng__V1__Status *status)
{
    uint64_t seconds = (uint64_t)status->uptime_seconds;
    print_line(stdout, "throngd %s, up %" PRIu64 ":%02" PRIu64 ":%02" PRIu64 ", %.0f MB in memory",
               status->version, seconds / 3600, seconds / 60 % 60, seconds % 60,
               status->memory_bytes / MEGABYTE);
    printf("connections  %" PRIu64 " open, %" PRIu64 " refused\n", status->connections,
           status->connections_refused);
    printf("requests     %" PRIu64 ", of which %" PRIu64 " denied and %" PRIu64 " too fast\n",
           status->requests, status->requests_denied, status->requests_throttled);
    printf("traffic      %.1f MB in, %.1f MB out\n", status->bytes_received / MEGABYTE,
           status->bytes_sent / MEGABYTE);
}

static void print_worlds(const Throng__V1__Status *status)
{
    TextTable table = table_new(
        "llrrrrrr", "WORLD\tSTATE\tFRAME\tSTEERED\tPROXY\tSTEP MS\tSUBSCRIPTIONS\tDROPPED");
    for (size_t i = 0; i < status->n_worlds && status->worlds[i]->world; i++) {
        const Throng__V1__WorldStatus *health = status->worlds[i];
        ThrongWorld world = wire_world(health->world);
        table_cell(&table, "%s", world.name);
        table_cell(&table, "%s",
                   world.overloaded ? "overloaded" : NAME_IN(STATE_NAMES, world.state));
        table_cell(&table, "%" PRIu64, world.frame);
        table_cell(&table, "%u", world.steered);
        table_cell(&table, "%u", world.present - world.steered);
        table_cell(&table, "%.2f", 1000 * health->step_seconds);
        table_cell(&table, "%u", health->subscriptions);
        table_cell(&table, "%" PRIu64, health->frames_dropped);
    }
    putchar('\n');
    table_print(&table, stdout);
}

static bool command_status(Daemon *daemon, const CommandLine *line)
{
    const WireReply *reply = DAEMON_CALL(daemon, GET_STATUS, get_status, EMPTY_BODY, STATUS);
    if (!reply)
        return false;
    if (line->json)
        return json_print(status_json(reply->status));
    print_daemon(reply->status);
    if (reply->status->n_worlds > 0)
        print_worlds(reply->status);
    return true;
}

DEFINE_COMMAND(status, "", "Show how a daemon and its worlds are doing", NEED_HOSTED_WORLDS);
