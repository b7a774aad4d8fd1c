/* Many players in one real-time world: how soon they see their orders, and what their streams cost.
 * With --pests and a long --seconds it is the soak test. docs/multiplayer.md gives the method. */
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "load.h"
#include "measure.h"

#define ACT_SECONDS   0.002 /* between two looks at who is due to act */
#define FRAME_SECONDS 0.05

enum {
    ONE_DECODES_IN = 10,
    EVENTS_AT_ONCE = 256,
};

typedef struct Plan {
    const char *scenario;
    int clients, seconds, warm_up, report_every, pests, threads, no_archive;
    Script script;
} Plan;

typedef struct Load {
    Plan plan;
    Target target;
    int poller;
    Player **players;
    int joined;
    Pests *pests;
    Findings findings;
} Load;

/* The counters at the start of a stretch of time. */
typedef struct Mark {
    double time, daemon_cpu, own_cpu;
    uint64_t frame;
} Mark;

static const Throng__V1__Status *ask_status(Load *load)
{
    Throng__V1__Empty nothing = THRONG__V1__EMPTY__INIT;
    return target_call(&load->target, WIRE_REQUEST(GET_STATUS, get_status, &nothing),
                       THRONG__V1__REPLY__BODY_STATUS)
        ->status;
}

static void serve_players(Load *load, int wait_ms)
{
    struct epoll_event events[EVENTS_AT_ONCE];
    int count = epoll_wait(load->poller, events, EVENTS_AT_ONCE, wait_ms);
    for (int i = 0; i < count; i++)
        player_read(events[i].data.ptr, &load->findings);
}

static void play_for(Load *load, double seconds)
{
    double now, end = clock_seconds() + seconds, acted = 0;
    while ((now = clock_seconds()) < end) {
        if (now - acted >= ACT_SECONDS) {
            for (int i = 0; i < load->joined; i++)
                player_act(load->players[i], now);
            pests_act(load->pests, now);
            acted = now;
        }
        serve_players(load, (int)(1000 * ACT_SECONDS));
    }
}

/* Gives the players' agents, which are spread evenly over the ids, and where they start. */
static void create_world(Load *load, uint32_t *agents, Vec2 *places)
{
    ThrongWorldDef def = throng_world_def();
    def.name = LOAD_WORLD;
    def.scenario = load->plan.scenario;
    def.archived = !load->plan.no_archive;
    def.paused = true;
    ThrongError error;
    const ThrongWorld *world = throng_create_world(load->target.admin, &def, &error);
    if (!world)
        bench_fail("%s", error.message);
    bench_require_range("--clients", load->plan.clients, 1, world->agents);
    for (int i = 0; i < load->plan.clients; i++)
        agents[i] = (uint32_t)i * (world->agents / (uint32_t)load->plan.clients);

    Throng__V1__ReadAgents body = THRONG__V1__READ_AGENTS__INIT;
    body.world = LOAD_WORLD;
    body.ids = agents;
    body.n_ids = (size_t)load->plan.clients;
    const Throng__V1__Reply *reply =
        target_call(&load->target, WIRE_REQUEST(READ_AGENTS, read_agents, &body),
                    THRONG__V1__REPLY__BODY_AGENTS);
    for (size_t i = 0; i < body.n_ids; i++)
        places[i] = vec(reply->agents->agents[i]->x, reply->agents->agents[i]->y);
}

static void add_player(Load *load, uint32_t agent, Vec2 position)
{
    char name[32];
    snprintf(name, sizeof name, "player %d", load->joined);
    char *token = target_make_token(&load->target, name, THRONG__V1__ROLE__ROLE_PLAYER);
    ThrongError error;
    if (!throng_assign(load->target.admin, LOAD_WORLD, &agent, 1, name, &error))
        bench_fail("%s", error.message);
    Player *player = player_join(&load->target, &load->plan.script, token, agent, position,
                                 load->joined % ONE_DECODES_IN == 0);
    free(token);
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = player};
    epoll_ctl(load->poller, EPOLL_CTL_ADD, player_socket(player), &event);
    load->players[load->joined++] = player;
}

static void start(Load *load, Vec2 *places)
{
    uint32_t *agents = NEW(uint32_t, load->plan.clients);
    create_world(load, agents, places);
    for (int i = 0; i < load->plan.clients; i++)
        add_player(load, agents[i], places[i]);
    for (int i = 0; i < load->plan.clients; i++)
        while (!player_has_frames(load->players[i]))
            serve_players(load, -1);
    free(agents);
    load->pests = pests_create(&load->target, load->plan.pests);
    ThrongError error;
    if (!throng_resume_world(load->target.admin, LOAD_WORLD, &error))
        bench_fail("%s", error.message);
}

static int compare_delays(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* ms */
static double percentile(Delays *delays, double share)
{
    if (delays->count == 0)
        return NAN;
    qsort(delays->items, delays->count, sizeof(float), compare_delays);
    return 1000.0 * delays->items[(size_t)ceil(share * (double)delays->count) - 1];
}

static Mark begin_stretch(Load *load)
{
    ARRAY_FREE(&load->findings.shown);
    ARRAY_FREE(&load->findings.acknowledged);
    load->findings = (Findings){0};
    uint64_t frame = ask_status(load)->worlds[0]->world->frame;
    return (Mark){clock_seconds(), target_cpu_seconds(&load->target), cpu_seconds(), frame};
}

static void print_heading(const Plan *plan)
{
    bench_print_machine();
    printf("%s: %d players, each with a moving %g m view and an order a second\n\n", plan->scenario,
           plan->clients, plan->script.view_size);
    printf("%5s %7s %8s %7s %8s %7s %7s %7s %7s %8s %7s %7s %6s %6s %6s\n", "time", "frames",
           "steered", "step", "orders", "shown", "shown", "shown", "acked", "agents", "bytes",
           "sent", "daemon", "tool", "memory");
    printf("%5s %7s %8s %7s %8s %7s %7s %7s %7s %8s %7s %7s %6s %6s %6s\n", "s", "/s", "", "ms", "",
           "p50 ms", "p99 ms", "max ms", "p99 ms", "a view", "each", "MB/s", "cores", "cores",
           "MB");
}

static void print_stretch(Load *load, Mark mark, int elapsed)
{
    Findings *found = &load->findings;
    const Throng__V1__Status *status = ask_status(load);
    const Throng__V1__WorldStatus *world = status->worlds[0];
    double seconds = clock_seconds() - mark.time;
    printf("%5d %7.2f %8u %7.1f %8zu %7.1f %7.1f %7.1f %7.1f %8.0f %7.2f %7.2f %6.2f %6.2f %6.0f\n",
           elapsed, (double)(world->world->frame - mark.frame) / seconds, world->world->steered,
           1000 * world->step_seconds, found->shown.count, percentile(&found->shown, 0.5),
           percentile(&found->shown, 0.99), percentile(&found->shown, 1),
           percentile(&found->acknowledged, 0.99),
           (double)found->decoded_agents / (double)found->decoded_frames,
           found->crowded_agents ? (double)found->crowded_bytes / (double)found->crowded_agents
                                 : NAN,
           (double)found->bytes / seconds / 1e6,
           (target_cpu_seconds(&load->target) - mark.daemon_cpu) / seconds,
           (cpu_seconds() - mark.own_cpu) / seconds, (double)status->memory_bytes / 1e6);
    fflush(stdout);
}

static void measure(Load *load)
{
    const Plan *plan = &load->plan;
    print_heading(plan);
    play_for(load, plan->warm_up);
    for (int elapsed = 0; elapsed < plan->seconds;) {
        int left = plan->seconds - elapsed,
            stretch = left < plan->report_every ? left : plan->report_every;
        Mark mark = begin_stretch(load);
        play_for(load, stretch);
        elapsed += stretch;
        for (int i = 0; elapsed == plan->seconds && i < load->joined; i++)
            player_count_waiting(load->players[i], clock_seconds(), &load->findings);
        print_stretch(load, mark, elapsed);
    }
    const Throng__V1__Status *status = ask_status(load);
    printf("\n\"shown\" is from sending an order to receiving the first frame stepped with it; a "
           "frame "
           "is %g ms.\n\"bytes each\" is all that a player receives, an agent-frame, in views of "
           "100 agents or more.\nThe daemon cut off %llu connections and dropped %llu frames.\n",
           1000 * FRAME_SECONDS, (unsigned long long)status->connections_refused,
           (unsigned long long)status->worlds[0]->frames_dropped);
    pests_print(load->pests);
}

static poptContext read_plan(int argc, const char **argv, Plan *plan)
{
    *plan = (Plan){.clients = 1000, .seconds = 20, .warm_up = 10, .report_every = 60};
    plan->script.view_size = 40;
    const int shown = POPT_ARG_INT | POPT_ARGFLAG_SHOW_DEFAULT;
    const struct poptOption options[] = {
        {"clients", 0, shown, &plan->clients, 0, "players", "N"},
        {"seconds", 0, shown, &plan->seconds, 0, "to measure for", "S"},
        {"warm-up", 0, shown, &plan->warm_up, 0, "to play for before that", "S"},
        {"report-every", 0, shown, &plan->report_every, 0, "print a row this often", "S"},
        {"moves", 0, shown, &plan->script.moves, 0,
         "move_view requests a second; with 0 a view follows its agent", "N"},
        {"pests", 0, shown, &plan->pests, 0, "clients of each kind that misbehave", "N"},
        {"threads", 0, POPT_ARG_INT, &plan->threads, 0, "for throngd (one a core)", "N"},
        {"no-archive", 0, POPT_ARG_NONE, &plan->no_archive, 0, "do not record the world", NULL},
        POPT_AUTOHELP POPT_TABLEEND,
    };
    poptContext context = bench_parse(argc, argv, options, "[BUILT-IN SCENARIO]");
    plan->scenario = poptPeekArg(context) ? poptGetArg(context) : "town-100000";
    bench_require_range("--clients", plan->clients, 1, 9000);
    bench_require_range("--seconds", plan->seconds, 1, 86400);
    bench_require_range("--warm-up", plan->warm_up, 0, 3600);
    bench_require_range("--report-every", plan->report_every, 1, 86400);
    bench_require_range("--moves", plan->script.moves, 0, 100);
    bench_require_range("--pests", plan->pests, 0, 100);
    return context;
}

int main(int argc, const char **argv)
{
    Load load = {0};
    poptContext context = read_plan(argc, argv, &load.plan);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});

    Vec2 *places = NEW(Vec2, load.plan.clients);
    load.plan.script.places = places;
    load.plan.script.place_count = (size_t)load.plan.clients;
    load.target = target_start(load.plan.threads);
    load.poller = epoll_create1(EPOLL_CLOEXEC);
    load.players = NEW(Player *, load.plan.clients);
    start(&load, places);
    measure(&load);

    for (int i = 0; i < load.joined; i++)
        player_leave(load.players[i]);
    pests_destroy(load.pests);
    target_stop(&load.target);
    close(load.poller);
    ARRAY_FREE(&load.findings.shown);
    ARRAY_FREE(&load.findings.acknowledged);
    free(load.players);
    free(places);
    poptFreeContext(context);
    return EXIT_SUCCESS;
}
