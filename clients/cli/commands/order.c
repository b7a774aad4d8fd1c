/* throng order and assign: give goals, or an owner, to some agents of a hosted world. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/formats/json.h"
#include "cli/scene_reader.h"

typedef struct AgentSelection {
    uint32_t *items;
    size_t count, capacity;
} AgentSelection;

static void select_if_present(void *context, const Throng__V1__Agent *agent)
{
    AgentSelection *ids = context;
    if (agent->status == THRONG__V1__AGENT_STATUS__AGENT_STATUS_WALKING ||
        agent->status == THRONG__V1__AGENT_STATUS__AGENT_STATUS_STOPPED)
        APPEND(ids, agent->id);
}

static bool select_agents(Daemon *daemon, const char *name, const char *list, AgentSelection *ids)
{
    const ThrongWorld *world = CLIENT_CALL(daemon, throng_get_world, name);
    if (!world)
        return false;
    if (world->present == 0)
        return fail("%s has no agents", name);
    if (!list || strcmp(list, "all") == 0)
        return visit_agents(daemon, (WorldOrRun){.world = name}, select_if_present, ids);

    char *copy = format_text("%s", list), *rest = copy;
    bool ok = true;
    for (uint64_t id, last; ok && rest;) {
        ok = parse_range("--agents", strsep(&rest, ","), world->agents - 1, &id, &last);
        for (; ok && id <= last; id++)
            APPEND(ids, id);
    }
    free(copy);
    return ok;
}

static bool print_applied(const ThrongApplied *applied, const char *verb, size_t agents,
                          bool as_json)
{
    if (!applied)
        return false;
    if (as_json)
        return json_print(
            json_pack("{sIsI}", "agents", (json_int_t)agents, "frame", (json_int_t)applied->frame));
    printf("%s %zu agent%s after frame %" PRIu64 "\n", verb, agents, plural(agents),
           applied->frame);
    return true;
}

typedef struct OrderOptions {
    const char *agents;
    PointList to;
    double speed;
    bool queue, spread, stop;
} OrderOptions;

static const Flag ORDER_FLAGS[] = {
    {"--agents", "IDS", "such as 0,4,10-19 (all that are present)", FIELD(OrderOptions, agents)},
    {"--to", "X,Y", "the goal; repeat it for a route", FIELD(OrderOptions, to)},
    {"--speed", "M/S", "the desired speed (1.3)", FIELD(OrderOptions, speed)},
    {"--queue", NULL, "go there after their present goals", FIELD(OrderOptions, queue)},
    {"--spread", NULL, "give each a spot of its own around the goal", FIELD(OrderOptions, spread)},
    {"--stop", NULL, "drop their goals", FIELD(OrderOptions, stop)},
    {"--json", COMMON},
    {0},
};

static const ThrongApplied *send_order(Daemon *daemon, const char *world,
                                       const OrderOptions *options, const AgentSelection *ids)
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
    const ThrongApplied *applied = CLIENT_CALL(daemon, throng_order, world, &order, 1);
    free(goals);
    return applied;
}

static bool command_order(Daemon *daemon, const CommandLine *line)
{
    const OrderOptions *options = line->options;
    if (options->stop == (options->to.count > 0))
        return fail("order needs either --to X,Y or --stop");
    if (options->stop && options->queue)
        return fail("--stop cannot be queued: agents stop after their last goal anyway");
    const char *world = argument(line, 0);
    AgentSelection ids = {0};
    bool ok =
        select_agents(daemon, world, options->agents, &ids) &&
        print_applied(send_order(daemon, world, options, &ids), "ordered", ids.count, line->json);
    free(ids.items);
    return ok;
}

DEFINE_COMMAND(order, "WORLD", "Send agents somewhere, or stop them", NEED_HOSTED_WORLDS,
               OPTIONS(OrderOptions, ORDER_FLAGS),
               .notes = "  throng order plaza --agents 0-9 --to=-5,12 --spread");

static const Flag ASSIGN_FLAGS[] = {{"--agents", .group = ORDER_FLAGS}, {"--json", COMMON}, {0}};

static bool command_assign(Daemon *daemon, const CommandLine *line)
{
    const OrderOptions *options = line->options;
    const char *world = argument(line, 0), *player = argument(line, 1);
    AgentSelection ids = {0};
    bool ok = select_agents(daemon, world, options->agents, &ids) &&
              print_applied(CLIENT_CALL(daemon, throng_assign, world, ids.items, ids.count, player),
                            player ? "assigned" : "took back", ids.count, line->json);
    free(ids.items);
    return ok;
}

DEFINE_COMMAND(assign, "WORLD [PLAYER]", "Give agents to a player, or take them back",
               NEED_HOSTED_WORLDS, OPTIONS(OrderOptions, ASSIGN_FLAGS),
               .notes = "PLAYER is the name of a token. Without it the agents belong to no one.\n\n"
                        "  throng assign plaza ada --agents 0-9");
