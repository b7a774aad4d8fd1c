#include "daemon/access/limits.h"

#include <inttypes.h>
#include <string.h>

#include "scenario/scenario.h"
#include "scenario/text.h"
#include "world/world.h"

#define KB (UINT64_C(1) << 10)
#define MB (UINT64_C(1) << 20)
#define GB (UINT64_C(1) << 30)

typedef struct Limit {
    const char *name;
    size_t offset;
    uint64_t usual, least, most;
    const char *unit;
} Limit;

#define NAMED(field) #field, LIMIT(field)

static const Limit table[] = {
    {NAMED(connections), 10000, 1, LIMIT_CONNECTIONS_MOST, "connections"},
    {NAMED(hello_seconds), 10, 1, 3600, "s to say hello"},
    {NAMED(request_bytes), 64 * MB, 4 * KB, GB, "bytes a request"},
    {NAMED(queued_bytes), 16 * MB, 512 * KB, GB, "unread bytes"},
    {NAMED(worlds), 256, 1, 4096, "worlds"},
    {NAMED(scenario_bytes), 64 * MB, 1, SCENARIO_BYTE_LIMIT, "bytes a scenario"},
    {NAMED(nesting), SCENARIO_NESTING_LIMIT, 1, SCENARIO_NESTING_LIMIT, "levels of nesting"},
    {NAMED(agents), SCENARIO_AGENT_LIMIT, 1, WORLD_AGENT_LIMIT, "agents in a world"},
    {NAMED(vertices), SCENARIO_VERTEX_LIMIT, 1, SCENARIO_VERTEX_LIMIT, "vertices in a world"},
    {NAMED(coordinate), (uint64_t)COORDINATE_LIMIT, 1, (uint64_t)COORDINATE_LIMIT,
     "m from the origin on each axis"},
    {NAMED(archive_runs), 0, 0, 1000000000, "stored runs"},
    {NAMED(archive_days), 0, 0, 100000, "days that a run is kept"},
    {NAMED(archive_bytes), 0, 0, 1000000 * GB, "bytes of archive"},
    {NAMED(guest_request_bytes), 256 * KB, 4 * KB, GB, "bytes a request"},
    {NAMED(guest_queued_bytes), MB, 512 * KB, GB, "unread bytes"},
    {NAMED(request_rate), 200, 1, 1000000, "requests a second"},
    {NAMED(stall_seconds), 30, 1, 86400, "s without reading"},
    {NAMED(view_area), 250000, 1, 1000000000000, "square metres a view"},
    {NAMED(query_seconds), 10, 1, 86400, "s a query"},
    {NAMED(query_bytes), 64 * MB, MB, 1024 * GB, "bytes a query"},
    {NAMED(playbacks), 16, 0, 4096, "playbacks a viewer"},
    {NAMED(player_connections), 8, 1, LIMIT_CONNECTIONS_MOST, "connections a player"},
    {NAMED(player_views), 4, 1, 4096, "views of a world a player"},
    {NAMED(player_speed), 10, 2, (uint64_t)AGENT_SPEED_MAX, "m/s"},
};

static uint64_t *field_of(const Limits *limits, size_t offset)
{
    return (uint64_t *)((char *)limits + offset);
}

Limits limits_default(void)
{
    Limits limits = {0};
    for (size_t i = 0; i < COUNT_OF(table); i++)
        *field_of(&limits, table[i].offset) = table[i].usual;
    return limits;
}

/* A number, and for a size perhaps K, M or G. NAN if it is neither. */
static double read_amount(const Limit *limit, const char *text)
{
    static const struct {
        const char *letter, *word;
        uint64_t factor;
    } suffixes[] = {{"K", "KB", KB}, {"M", "MB", MB}, {"G", "GB", GB}};
    char *end;
    double amount = strtod(text, &end);
    const char *suffix = end + strspn(end, " ");
    for (size_t i = 0; strstr(limit->unit, "bytes") && i < COUNT_OF(suffixes); i++)
        if (strcasecmp(suffix, suffixes[i].letter) == 0 ||
            strcasecmp(suffix, suffixes[i].word) == 0)
            return amount * (double)suffixes[i].factor;
    return *suffix == '\0' ? amount : NAN;
}

static bool set(Limits *limits, const Limit *limit, const char *value, Error *error)
{
    double amount = read_amount(limit, value);
    if (!(amount >= (double)limit->least && amount <= (double)limit->most) ||
        amount != floor(amount))
        return error_set(error, ERROR_INVALID,
                         "limit.%s must be a whole number from %" PRIu64 " to %" PRIu64
                         ", not \"%.*s\"",
                         limit->name, limit->least, limit->most, text_excerpt(value), value);
    *field_of(limits, limit->offset) = (uint64_t)amount;
    return true;
}

bool limits_set(Limits *limits, const char *name, const char *value, Error *error)
{
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        if (strcasecmp(name, table[i].name) == 0)
            return set(limits, &table[i], value, error);
        nearest_offer(&nearest, table[i].name);
    }
    return error_set(error, ERROR_INVALID, "there is no limit \"%.*s\"%s%s", text_excerpt(name),
                     name, nearest.name ? "; the nearest is " : "",
                     nearest.name ? nearest.name : "");
}

bool limits_refuse(const Limits *limits, size_t limit, Error *error)
{
    const Limit *row = table;
    while (row->offset != limit)
        row++;
    return error_set(error, ERROR_LIMIT, "the limit is %" PRIu64 " %s (limit.%s)",
                     *field_of(limits, limit), row->unit, row->name);
}

bool limits_check(const Limits *limits, size_t limit, double amount, Error *error)
{
    if (!(amount > (double)*field_of(limits, limit)))
        return true;
    limits_refuse(limits, limit, error);
    return error_prefix(error, "%.10g is too much", amount);
}
