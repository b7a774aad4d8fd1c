/* The cost of one agent-step, beside DetourCrowd's.
 *
 * Each repeat runs the peer and then every variant of throng, so that a machine whose speed drifts
 * treats them alike. A ratio is taken within a repeat. */
#include <stdio.h>
#include <string.h>

#include "base/simd.h"
#include "start.h"
#include "table.h"

typedef struct Case {
    const char *name, *scenario;
    int frames;
    int order_period;    /* as in a Workload */
    const char *smaller; /* a scenario to compare the cost with */
} Case;

/* Any other scenario runs for as many frames as the first. */
static const Case CASES[] = {
    {"open", "open-10000", .frames = 400},
    {"town", "town-10000", .frames = 400},
    {"door", BENCH_DIR "/step/door.xml", .frames = 1200},
    {"orders", "town-10000", .frames = 400, .order_period = 50},
    {"large", "open-250000", .frames = 200, .smaller = "open-10000"},
};

typedef struct Options {
    char *steering, *threads, *simd; /* lists, with commas */
    char **settings;
    int frames, repeats, seed, no_guard, no_peer;
} Options;

/* What a case shows besides its rows, all of the best instruction set on one thread. */
typedef struct Findings {
    Figure over_floor, growth, two_apart;
} Findings;

typedef ARRAY(const char *) Words;
typedef ARRAY(Setting) Settings;

static Words split(const char *list, const char *fallback, Arena *arena)
{
    Words words = {0};
    for (char *rest = arena_copy_text(arena, list ? list : fallback); rest;) {
        const char *word = strsep(&rest, ",");
        ARRAY_PUSH(&words, word);
    }
    return words;
}

static void add_row(Rows *rows, const char *steering, const char *simd, long threads)
{
    bench_require_range("--threads", threads, 1, 256);
    ARRAY_PUSH(rows, (Row){.variant = {steering, simd, (int)threads}});
}

/* Every combination that was asked for. Otherwise each instruction set on one thread, unless the
 * case is slow, and the best on two. */
static Rows list_rows(const Options *options, const char *best, bool slow, Arena *arena)
{
    bool asked = options->simd || options->threads;
    Words steering = split(options->steering, world_def_default().steering, arena);
    Words simd = split(options->simd, best, arena);
    Words threads = split(options->threads, asked ? "1" : "1,2", arena);
    Rows rows = {0};
    for (size_t i = 0; i < steering.count; i++) {
        for (Simd set = 0; !asked && !slow && strcmp(simd_name(set), best) != 0; set++)
            add_row(&rows, steering.items[i], simd_name(set), 1);
        for (size_t k = 0; k < simd.count * threads.count; k++)
            add_row(&rows, steering.items[i], simd.items[k / threads.count],
                    strtol(threads.items[k % threads.count], NULL, 10));
    }
    ARRAY_FREE(&steering);
    ARRAY_FREE(&simd);
    ARRAY_FREE(&threads);
    return rows;
}

static Settings list_settings(char **assignments, Arena *arena)
{
    Settings settings = {0};
    for (; assignments && *assignments; assignments++) {
        char *value = arena_copy_text(arena, *assignments), *name = strsep(&value, "=");
        if (!value)
            bench_fail("--set takes NAME=VALUE, not %s", name);
        ARRAY_PUSH(&settings, (Setting){name, value});
    }
    return settings;
}

/* The row before this one that differs from it only in having one thread, or null. */
static const Row *on_one_thread(const Rows *rows, const Row *row)
{
    for (const Row *other = rows->items; other < row; other++)
        if (other->variant.threads == 1 && other->variant.steering == row->variant.steering &&
            other->variant.simd == row->variant.simd)
            return other;
    return NULL;
}

/* The row that the findings are about. */
static const Row *chief_row(const Rows *rows)
{
    const Row *last = &rows->items[rows->count - 1], *single = on_one_thread(rows, last);
    return single ? single : last;
}

static void add_findings(Findings *findings, Case chosen, Workload workload, const Rows *rows)
{
    const Row *chief = chief_row(rows);
    double cost = outcome_cost(&chief->last.outcome);
    size_t agents = workload.def.scenario->agents.count;
    double floor = run_floor((size_t)(chief->last.stepped_bytes * (double)agents));
    figure_add(&findings->over_floor, cost / (floor * 1e6 / (double)agents));
    if (chosen.smaller) {
        Scenario smaller = bench_load_scenario(chosen.smaller, workload.def.seed);
        workload.def.scenario = &smaller;
        Run run = run_throng(&workload, chief->variant);
        figure_add(&findings->growth, 100 * (cost / outcome_cost(&run.outcome) - 1));
        scenario_free(&smaller);
    } else if (chief != &rows->items[rows->count - 1] && !chosen.order_period) {
        figure_add(&findings->two_apart, run_two_apart(&workload, chief->variant));
    }
}

static void print_findings(const Findings *findings, Case chosen, const Workload *workload,
                           const Row *chief)
{
    if (findings->two_apart.count > 0)
        printf("two worlds on a thread each: %s times one\n",
               figure_text(&findings->two_apart, 2).text);
    if (chosen.smaller)
        printf("growth of the cost from %s: %s%%\n", chosen.smaller,
               figure_text(&findings->growth, 0).text);
    printf("%s times the time to read and write its arrays, of %.0f bytes an agent\n",
           figure_text(&findings->over_floor, 0).text, chief->last.stepped_bytes);
    double shares[PHASE_COUNT];
    run_sampled(workload, chief->variant, shares);
    table_print_shares(shares);
}

static void compare(Case chosen, const Workload *workload, Detour *peer, Rows *rows, int repeats)
{
    size_t agents = workload->def.scenario->agents.count;
    Row peer_row = {0};
    Findings findings = {0};
    for (int repeat = 0; repeat < repeats; repeat++) {
        if (peer) {
            Run run = {.outcome = detour_run(peer, workload->frames, workload->def.frame_seconds)};
            row_add(&peer_row, run, agents, NULL, NULL);
        }
        for (Row *row = rows->items; row < rows->items + rows->count; row++)
            row_add(row, run_throng(workload, row->variant), agents, peer ? &peer_row : NULL,
                    on_one_thread(rows, row));
        add_findings(&findings, chosen, *workload, rows);
    }
    table_print(peer ? &peer_row : NULL, rows);
    print_findings(&findings, chosen, workload, chief_row(rows));
}

static Case find_case(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        if (strcmp(CASES[i].name, name) == 0)
            return CASES[i];
    }
    return (Case){name, name, .frames = CASES[0].frames};
}

static void run_case(const char *name, WorldDef def, const Options *options)
{
    Error error;
    simd_choose(NULL, &error);
    if (strcmp(name, "start") == 0) {
        start_measure(def, options->repeats);
        return;
    }
    Case chosen = find_case(name);
    Scenario scenario = bench_load_scenario(chosen.scenario, def.seed);
    def.scenario = &scenario;
    Workload workload = {def, options->frames ? options->frames : chosen.frames,
                         chosen.order_period};
    printf("\n%s: %zu agents, %d frames, %d repeats\n", name, scenario.agents.count,
           workload.frames, options->repeats);

    bool with_peer = !options->no_peer && !chosen.order_period && !chosen.smaller;
    Detour *peer = with_peer ? detour_create(&scenario, &error) : NULL;
    if (with_peer && !peer)
        printf("DetourCrowd is left out: %s\n", error.message);
    Arena arena = {0};
    Rows rows = list_rows(options, simd_name(simd_chosen), chosen.smaller != NULL, &arena);
    compare(chosen, &workload, peer, &rows, options->repeats);
    ARRAY_FREE(&rows);
    arena_free(&arena);
    detour_destroy(peer);
    scenario_free(&scenario);
}

int main(int argc, const char **argv)
{
    static Options options = {.repeats = 3, .seed = 1};
    static const struct poptOption table[] = {
        {"steering", 0, POPT_ARG_STRING, &options.steering, 0, "modules", "NAME,..."},
        {"threads", 0, POPT_ARG_STRING, &options.threads, 0, "thread counts", "N,..."},
        {"simd", 0, POPT_ARG_STRING, &options.simd, 0, "baseline, avx2, avx512", "SET,..."},
        {"set", 0, POPT_ARG_ARGV, &options.settings, 0, "a setting; may be repeated", "NAME=VALUE"},
        {"frames", 0, POPT_ARG_INT, &options.frames, 0, "frames of each run (the case's)", "N"},
        {"repeats", 0, POPT_ARG_INT, &options.repeats, 0, "runs of each simulator (3)", "N"},
        {"seed", 0, POPT_ARG_INT, &options.seed, 0, "of starts and goals (1)", "N"},
        {"no-guard", 0, POPT_ARG_NONE, &options.no_guard, 0, "turn the guard off", NULL},
        {"no-peer", 0, POPT_ARG_NONE, &options.no_peer, 0, "leave DetourCrowd out", NULL},
        POPT_AUTOHELP POPT_TABLEEND};
    poptContext context =
        bench_parse(argc, argv, table, "[open|town|door|orders|large|start|SCENARIO]...");
    bench_require_range("--frames", options.frames, 0, INT32_MAX);
    bench_require_range("--repeats", options.repeats, 1, REPEAT_LIMIT);

    Arena arena = {0};
    Settings settings = list_settings(options.settings, &arena);
    WorldDef def = world_def_default();
    def.seed = (uint64_t)options.seed;
    def.guard = !options.no_guard;
    def.settings = settings.items;
    def.setting_count = settings.count;

    bench_print_machine();
    if (!poptPeekArg(context)) {
        for (size_t i = 0; i < COUNT_OF(CASES); i++)
            run_case(CASES[i].name, def, &options);
        run_case("start", def, &options);
    }
    while (poptPeekArg(context))
        run_case(poptGetArg(context), def, &options);

    ARRAY_FREE(&settings);
    arena_free(&arena);
    poptFreeContext(context);
    return 0;
}
