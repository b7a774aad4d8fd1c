/* throng order and assign */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/report.h"
#include "cli/subject.h"

typedef struct Ids {
    uint32_t *items;
    size_t count, capacity;
} Ids;

static void ids_append(Ids *ids, uint32_t id)
{
    MAKE_ROOM(ids->items, ids->capacity, ids->count + 1);
    ids->items[ids->count++] = id;
}

static void append_if_present(void *ids, const Throng__V1__Agent *agent)
{
    if (agent->status == THRONG__V1__AGENT_STATUS__AGENT_STATUS_WALKING ||
        agent->status == THRONG__V1__AGENT_STATUS__AGENT_STATUS_STOPPED)
        ids_append(ids, agent->id);
}

/* "7" or "10-19" */
static bool append_range(Ids *ids, char *range, uint32_t highest)
{
    char *dash = *range ? strchr(range + 1, '-') : NULL;
    if (dash)
        *dash = '\0';
    uint64_t first, last;
    if (!parse_count("--agents", range, 0, highest, &first) ||
        !parse_count("--agents", dash ? dash + 1 : range, first, highest, &last))
        return false;
    for (uint64_t id = first; id <= last; id++)
        ids_append(ids, id);
    return true;
}

static bool choose_agents(Daemon *daemon, const char *name, const char *list, Ids *ids)
{
    const ThrongWorld *world = throng_get_world(daemon->client, name, &daemon->error);
    if (!daemon_check(daemon, world))
        return false;
    if (world->present == 0)
        return fail("%s has no agents", name);
    if (!list || strcmp(list, "all") == 0)
        return subject_visit_agents(daemon, (Subject){.world = name}, append_if_present, ids);

    char *copy = format_text("%s", list), *rest = copy;
    bool ok = true;
    while (ok && rest)
        ok = append_range(ids, strsep(&rest, ","), world->agents - 1);
    free(copy);
    return ok;
}

static const ThrongApplied *send_order(Daemon *daemon, const Options *options, const Ids *ids)
{
    ThrongGoalDef *goals = NEW(ThrongGoalDef, options->to.count);
    for (size_t i = 0; i < options->to.count; i++) {
        goals[i] = throng_goal_def();
        goals[i].point = options->to.items[i];
        if (options->speed > 0)
            goals[i].speed = options->speed;
    }
    ThrongOrderDef order = throng_order_def();
    order.agents = ids->items;
    order.agent_count = ids->count;
    order.goals = goals;
    order.goal_count = options->to.count;
    order.queue = options->queue;
    order.spread = options->spread;
    const ThrongApplied *applied =
        throng_order(daemon->client, options->arguments.items[0], &order, 1, &daemon->error);
    free(goals);
    return applied;
}

static bool print_applied(const Daemon *daemon, const Options *options,
                          const ThrongApplied *applied, const char *verb, const Ids *ids)
{
    if (!daemon_check(daemon, applied))
        return false;
    if (options->json)
        return json_print(json_pack("{sIsI}", "agents", (json_int_t)ids->count, "frame",
                                    (json_int_t)applied->frame));
    printf("%s %zu agent%s after frame %" PRIu64 "\n", verb, ids->count, plural(ids->count),
           applied->frame);
    return true;
}

bool command_order(Daemon *daemon, const Options *options)
{
    if (options->stop == (options->to.count > 0))
        return fail("order needs either --to X,Y or --stop");
    if (options->stop && options->queue)
        return fail("--stop cannot be queued: agents stop after their last goal anyway");
    Ids ids = {0};
    bool ok = choose_agents(daemon, options->arguments.items[0], options->agents, &ids) &&
              print_applied(daemon, options, send_order(daemon, options, &ids), "ordered", &ids);
    free(ids.items);
    return ok;
}

static bool assign(Daemon *daemon, const Options *options, const Ids *ids)
{
    const char *player = options->arguments.count > 1 ? options->arguments.items[1] : NULL;
    const ThrongApplied *applied = throng_assign(daemon->client, options->arguments.items[0],
                                                 ids->items, ids->count, player, &daemon->error);
    return print_applied(daemon, options, applied, player ? "assigned" : "took back", ids);
}

bool command_assign(Daemon *daemon, const Options *options)
{
    Ids ids = {0};
    bool ok = choose_agents(daemon, options->arguments.items[0], options->agents, &ids) &&
              assign(daemon, options, &ids);
    free(ids.items);
    return ok;
}
