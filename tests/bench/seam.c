/* What it would cost to cut a world in two at x = 0: the agents that each half must see of the
 * other, those who change sides, and the time to trade their bytes over loopback TCP.
 * docs/splitting.md works from these figures. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "measure.h"
#include "steer/hybrid/hybrid.h"
#include "world/world.h"

#define HALO_METRES 10.0f /* hybrid.sight */

/* What a neighbour reads of an agent, and all that there is of it but its route and goals. */
#define HALO_BYTES (sizeof(AgentSnapshot) + sizeof(Vec2))
#define AGENT_BYTES                                                                                \
    (HALO_BYTES + sizeof(Vec2) + sizeof(PublicState) + sizeof(SteeredAgent) + sizeof(PathState) +  \
     sizeof(ColdState) + hybrid_module.state_size)

typedef struct Seam {
    double halo, crossings; /* a frame: on one side, and in one direction */
    double step_seconds;    /* of CPU, for an agent */
} Seam;

static Seam measure_seam(const Scenario *scenario, int frames)
{
    WorldDef def = world_def_default();
    def.scenario = scenario;
    def.detail = DETAIL_FULL;
    Error error;
    World *world = world_create(&def, &error);
    if (!world)
        bench_fail("%s", error.message);

    Seam seam = {0};
    for (int i = 0; i < frames; i++) {
        double start = cpu_seconds();
        world_step(world);
        seam.step_seconds += cpu_seconds() - start;
        Frame frame = world_frame(world);
        for (size_t agent = 0; agent < frame.count; agent++) {
            float x = frame.position[agent].x;
            float before = x - frame.velocity[agent].x * def.frame_seconds;
            seam.halo += (fabsf(x) < HALO_METRES) / (2.0 * frames);
            seam.crossings += ((x < 0) != (before < 0)) / (2.0 * frames);
        }
    }
    seam.step_seconds /= fmax((double)world_stats(world).agent_steps, 1);
    world_destroy(world);
    return seam;
}

typedef struct End {
    int socket;
    size_t size;
    void *bytes;
} End;

static bool give(const End *end)
{
    return send(end->socket, end->bytes, end->size, MSG_NOSIGNAL) == (ssize_t)end->size;
}

static bool take(const End *end)
{
    return recv(end->socket, end->bytes, end->size, MSG_WAITALL) == (ssize_t)end->size;
}

static void *echo(void *end)
{
    while (take(end) && give(end))
        continue;
    return NULL;
}

static void connect_ends(End ends[2], size_t size)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct sockaddr *name = (struct sockaddr *)&address;
    socklen_t length = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0), near = socket(AF_INET, SOCK_STREAM, 0);
    if (listener < 0 || near < 0 || bind(listener, name, length) != 0 || listen(listener, 1) != 0 ||
        getsockname(listener, name, &length) != 0 || connect(near, name, length) != 0)
        bench_fail("cannot connect over loopback");
    const int sockets[2] = {near, accept(listener, NULL, NULL)}, on = 1;
    close(listener);
    for (int i = 0; i < 2; i++) {
        ends[i] = (End){sockets[i], size, memory_new(size, 1)};
        setsockopt(sockets[i], IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
}

/* Microseconds for the bytes to go there and back. */
static Figure time_exchange(size_t size)
{
    End ends[2];
    connect_ends(ends, size);
    pthread_t far;
    if (pthread_create(&far, NULL, echo, &ends[1]) != 0)
        bench_fail("cannot start a thread");
    Figure figure = {0};
    for (int i = 0; i < REPEAT_LIMIT; i++) {
        double start = clock_seconds();
        if (!give(&ends[0]) || !take(&ends[0]))
            bench_fail("the loopback connection broke");
        figure_add(&figure, 1e6 * (clock_seconds() - start));
    }
    shutdown(ends[0].socket, SHUT_RDWR);
    pthread_join(far, NULL);
    for (int i = 0; i < 2; i++) {
        close(ends[i].socket);
        free(ends[i].bytes);
    }
    return figure;
}

static void report(const char *name, int frames)
{
    Scenario scenario = bench_load_scenario(name, 1);
    Seam seam = measure_seam(&scenario, frames);
    size_t size = (size_t)(seam.halo * HALO_BYTES + seam.crossings * (double)AGENT_BYTES) + 1;
    Figure exchange = time_exchange(size);
    printf("%-16s %7.0f %7.0f %10.1f %8.1f %12.2f  %s\n", name,
           scenario.bounds.max.y - scenario.bounds.min.y, seam.halo, seam.crossings,
           (double)size / 1000, 1e6 * seam.step_seconds, figure_text(&exchange, 0).text);
    scenario_free(&scenario);
}

int main(int argc, const char **argv)
{
    int frames = 100;
    const struct poptOption options[] = {
        {"frames", 0, POPT_ARG_INT | POPT_ARGFLAG_SHOW_DEFAULT, &frames, 0, "steps to take", "N"},
        POPT_AUTOHELP POPT_TABLEEND,
    };
    poptContext context = bench_parse(argc, argv, options, "[SCENARIO...]");
    bench_require_range("--frames", frames, 1, 1000000);
    bench_print_machine();
    printf("%zu bytes for an agent in the halo, %zu for one that crosses\n\n", HALO_BYTES,
           AGENT_BYTES);
    printf("%-16s %7s %7s %10s %8s %12s  %s\n", "scenario", "seam m", "halo", "crossings", "kB",
           "step CPU us", "exchange us");
    if (!poptPeekArg(context))
        report("open-100000", frames);
    for (const char *name; (name = poptGetArg(context));)
        report(name, frames);
    poptFreeContext(context);
    return 0;
}
