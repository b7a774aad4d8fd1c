/* Path queries beside Detour's: each agent of a scenario asks for the way to its first goal. Every
 * path is also checked against the walls, and against the length that a MovingAI file gives. */
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/jobs.h"
#include "measure.h"
#include "path_detour.h"

/* In metres: a .scen file rounds its lengths. */
#define LENGTH_TOLERANCE 0.005
#define TOUCH_TOLERANCE  0.001f

enum {
    SEED = 1,
    FILE_LIMIT = 64 << 20
};

typedef struct Options {
    int repeats, queries, threads, no_peer;
    float cell;
} Options;

typedef struct Bench {
    Scenario scenario;
    ARRAY(RouteRequest) queries;
    Ground *ground;
    NavScratch *scratch;
    DetourPaths *peer;
} Bench;

static ScenarioFile read_file(const char *name, size_t name_length)
{
    char *path = strndup(name, name_length);
    FILE *file = fopen(path, "rb");
    if (!file)
        bench_fail("cannot open %s", path);
    char *content = NEW(char, FILE_LIMIT);
    size_t size = fread(content, 1, FILE_LIMIT, file);
    fclose(file);
    return (ScenarioFile){path, content, size};
}

static void free_file(ScenarioFile file)
{
    free((void *)file.name);
    free((void *)file.content);
}

/* The map of NAME.map.scen is NAME.map. */
static Scenario load(const char *name)
{
    const char *suffix = strrchr(name, '.');
    if (!suffix || strcmp(suffix, ".scen") != 0)
        return bench_load_scenario(name, SEED);
    ScenarioSource source = {read_file(name, strlen(name)), read_file(name, suffix - name),
                             .seed = SEED};
    Scenario scenario = {0};
    Error error;
    if (!scenario_read_source(&scenario, &source, &error))
        bench_fail("%s", error.message);
    free_file(source.main);
    free_file(source.companion);
    return scenario;
}

static void gather_queries(Bench *bench, size_t limit)
{
    for (size_t i = 0; i < bench->scenario.agents.count && bench->queries.count < limit; i++) {
        const AgentDef *agent = &bench->scenario.agents.items[i];
        if (agent->goal_count && agent->goals[0].kind == GOAL_SEEK_POINT)
            ARRAY_PUSH(&bench->queries, (RouteRequest){agent->position, agent->goals[0].point,
                                                       agent->params.radius});
    }
    if (!bench->queries.count)
        bench_fail("no agent of %s walks to a point", bench->scenario.name);
}

static void prepare(Bench *bench, Jobs *jobs)
{
    Error error;
    peak_memory_reset();
    double wall = clock_seconds(), cpu = cpu_seconds();
    bench->ground = ground_create(bench->scenario.obstacles.items, bench->scenario.obstacles.count,
                                  jobs, &error);
    if (!bench->ground)
        bench_fail("%s", error.message);
    for (size_t i = 0; i < bench->queries.count; i++)
        if (!ground_prepare_radius(bench->ground, bench->queries.items[i].radius, &error))
            bench_fail("%s", error.message);
    printf("  ready in %.2f s (%.2f s of CPU), %.0f MB\n", clock_seconds() - wall,
           cpu_seconds() - cpu, peak_memory_bytes() / 1e6);
    bench->scratch = nav_scratch_create();
}

static Path path_of(const Bench *bench, size_t query)
{
    Path path;
    Error error;
    if (!ground_path(bench->ground, &bench->queries.items[query], &path, &error))
        bench_fail("query %zu: %s", query, error.message);
    return path;
}

/* Of the trip that following one route after another makes. */
static double walked_length(const Bench *bench, RouteRequest request)
{
    double length = 0;
    for (Route route = {0}; !route.complete;) {
        ground_route(bench->ground, bench->scratch, &request, &route);
        for (int i = 0; i < route.count; request.from = route.points[i++])
            length += vec_distance(request.from, route.points[i]);
    }
    return length;
}

static void check(const Bench *bench, size_t query, const Path *path)
{
    float radius = bench->queries.items[query].radius - TOUCH_TOLERANCE;
    for (size_t i = 1; i < path->count; i++)
        if (!ground_sweep_clear(bench->ground, path->points[i - 1], path->points[i], radius))
            bench_fail("the path of query %zu touches a wall", query);
    if (bench->scenario.query_lengths.count &&
        (!path->reaches ||
         path->length > bench->scenario.query_lengths.items[query] + LENGTH_TOLERANCE))
        bench_fail("the path of query %zu falls short or is longer than the file's", query);
}

static void compare_lengths(const Bench *bench)
{
    double excess = 0, worst = 0, peer_excess = 0;
    size_t reached = 0, peer_reached = 0;
    for (size_t i = 0; i < bench->queries.count; i++) {
        Path path = path_of(bench, i);
        check(bench, i, &path);
        if (!path.reaches || path.length == 0)
            continue;
        double over = walked_length(bench, bench->queries.items[i]) / path.length - 1;
        double peer = bench->peer ? detour_paths_find(bench->peer, i) : NAN;
        reached++;
        excess += over;
        worst = fmax(worst, over);
        peer_reached += !isnan(peer);
        peer_excess += isnan(peer) ? 0 : peer / path.length - 1;
    }
    printf("  %zu paths reach their goals; routes are %.2f%% longer, at worst %.1f%%\n", reached,
           100 * excess / reached, 100 * worst);
    if (bench->peer)
        printf("  %zu of Detour's do, over %d polygons, and are %.2f%% longer\n", peer_reached,
               detour_paths_polygons(bench->peer), 100 * peer_excess / peer_reached);
}

static void ask_route(const Bench *bench, size_t query)
{
    Route route;
    ground_route(bench->ground, bench->scratch, &bench->queries.items[query], &route);
}

static void ask_path(const Bench *bench, size_t query)
{
    path_of(bench, query);
}

static void ask_peer(const Bench *bench, size_t query)
{
    detour_paths_find(bench->peer, query);
}

static double microseconds_each(const Bench *bench, void (*ask)(const Bench *, size_t))
{
    double start = cpu_seconds();
    for (size_t i = 0; i < bench->queries.count; i++)
        ask(bench, i);
    return (cpu_seconds() - start) * 1e6 / bench->queries.count;
}

static void compare_times(const Bench *bench, int repeats)
{
    Figure route = {0}, path = {0}, peer = {0}, ratio = {0};
    for (int i = 0; i < repeats; i++) {
        double own = microseconds_each(bench, ask_path);
        figure_add(&path, own);
        figure_add(&route, microseconds_each(bench, ask_route));
        if (bench->peer) {
            double other = microseconds_each(bench, ask_peer);
            figure_add(&peer, other);
            figure_add(&ratio, other / own);
        }
    }
    printf("  us a route       %s\n", figure_text(&route, 1).text);
    printf("  us a whole path  %s\n", figure_text(&path, 1).text);
    if (bench->peer) {
        printf("  us for Detour    %s\n", figure_text(&peer, 1).text);
        printf("  times as fast    %s\n", figure_text(&ratio, 1).text);
    }
}

static void measure(const char *name, const Options *options)
{
    Bench bench = {.scenario = load(name)};
    gather_queries(&bench, options->queries);
    printf("%s: %zu queries\n", bench.scenario.name, bench.queries.count);
    Jobs *jobs = jobs_create(options->threads);
    prepare(&bench, jobs);
    if (!options->no_peer)
        bench.peer = detour_paths_create(&bench.scenario, options->cell, bench.queries.items,
                                         bench.queries.count);
    compare_lengths(&bench);
    compare_times(&bench, options->repeats);

    detour_paths_destroy(bench.peer);
    nav_scratch_destroy(bench.scratch);
    ground_destroy(bench.ground);
    jobs_destroy(jobs);
    ARRAY_FREE(&bench.queries);
    scenario_free(&bench.scenario);
}

int main(int argc, const char **argv)
{
    Options options = {.repeats = 5, .queries = 2000, .threads = 2};
    const int number = POPT_ARG_INT | POPT_ARGFLAG_SHOW_DEFAULT;
    const struct poptOption table[] = {
        {"repeats", 0, number, &options.repeats, 0, "timed passes over the queries", "N"},
        {"queries", 0, number, &options.queries, 0, "the most queries to take", "N"},
        {"threads", 0, number, &options.threads, 0, "threads for precomputation", "N"},
        {"cell", 0, POPT_ARG_FLOAT, &options.cell, 0, "the cell of Detour's mesh", "METRES"},
        {"no-peer", 0, POPT_ARG_NONE, &options.no_peer, 0, "leave Detour out", NULL},
        POPT_AUTOHELP POPT_TABLEEND};
    poptContext context = bench_parse(argc, argv, table, "[OPTION...] SCENARIO...");
    bench_require_range("--repeats", options.repeats, 1, REPEAT_LIMIT);
    bench_require_range("--queries", options.queries, 1, INT32_MAX);
    bench_require_range("--threads", options.threads, 1, 256);
    if (!(options.cell >= 0))
        bench_fail("--cell must not be negative");
    if (!poptPeekArg(context))
        bench_fail(
            "name a scenario: a MovingAI .scen, another file, or a built-in such as town-10000");
    bench_print_machine();
    for (const char *name; (name = poptGetArg(context));)
        measure(name, &options);
    poptFreeContext(context);
    return 0;
}
