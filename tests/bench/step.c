/* The cost of one agent-step, beside DetourCrowd's.
 *
 * Each repeat runs the peer and then every variant of throng, so that a machine whose speed drifts
 * treats them alike. A ratio is taken within a repeat. */
#include <stdio.h>
#include <string.h>

#include "base/simd.h"
#include "detour.h"
#include "measure.h"
#include "world/world.h"

typedef struct Case {
    const char *name, *scenario;
    int frames;
} Case;

/* The first is the default. Any other scenario runs for as many frames as it does. */
static const Case CASES[] = {
    {"open", "open-10000", 400},
    {"town", "town-10000", 400},
    {"door", BENCH_DIR "/door.xml", 1200},
};

typedef struct Options {
    char *steering, *threads, *simd; /* lists, with commas */
    char **settings;
    int frames, repeats, seed, no_guard, no_peer;
} Options;

typedef struct Results {
    Figure wall, cpu; /* microseconds an agent-step */
    Figure bytes;     /* an agent */
    Figure ratio, cpu_ratio;
    Outcome last;
} Results;

typedef struct Variant {
    const char *steering, *simd;
    int threads;
    Results results;
} Variant;

typedef ARRAY(Variant) Variants;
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

/* Every combination. */
static Variants list_variants(const Options *options, Arena *arena)
{
    Words steering = split(options->steering, world_def_default().steering, arena);
    Words simd = split(options->simd, simd_name(simd_chosen), arena);
    Words threads = split(options->threads, "1", arena);
    Variants variants = {0};
    for (size_t i = 0; i < steering.count * simd.count * threads.count; i++) {
        long count = strtol(threads.items[i % threads.count], NULL, 10);
        bench_require_range("--threads", count, 1, 256);
        ARRAY_PUSH(&variants, (Variant){.steering = steering.items[i / threads.count / simd.count],
                                        .simd = simd.items[i / threads.count % simd.count],
                                        .threads = (int)count});
    }
    ARRAY_FREE(&steering);
    ARRAY_FREE(&simd);
    ARRAY_FREE(&threads);
    return variants;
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

static void observe(const World *world, Outcome *outcome)
{
    Frame frame = world_frame(world);
    for (size_t i = 0; i < frame.count; i++)
        outcome->speed_sum += vec_length(frame.velocity[i]);
    for (size_t i = 0; i < frame.event_count; i++)
        outcome->arrived += frame.events[i].kind == EVENT_ARRIVED;
}

static Outcome run_throng(WorldDef def, const Variant *variant, int frames)
{
    Error error;
    def.steering = variant->steering;
    def.jobs = jobs_create(variant->threads);
    peak_memory_reset();
    World *world = simd_choose(variant->simd, &error) ? world_create(&def, &error) : NULL;
    if (!world)
        bench_fail("%s", error.message);

    Outcome outcome = {0};
    for (int frame = 0; frame < frames && world_stats(world).busy > 0; frame++) {
        double cpu = cpu_seconds();
        world_step(world);
        outcome.cpu_seconds += cpu_seconds() - cpu;
        observe(world, &outcome);
    }
    outcome.wall_seconds = world_stats(world).step_seconds;
    outcome.agent_steps = world_stats(world).agent_steps;
    outcome.peak_bytes = peak_memory_bytes();
    world_destroy(world);
    jobs_destroy(def.jobs);
    return outcome;
}

static double microseconds_each(double seconds, const Outcome *outcome)
{
    return seconds * 1e6 / (double)outcome->agent_steps;
}

/* `peer` may be null. */
static void add_outcome(Results *results, Outcome outcome, const Outcome *peer, size_t agents)
{
    /* Standing still is cheap, so the cost of a crowd that does not walk means nothing. */
    const double least_speed = 0.01; /* m/s */
    if (!(outcome.speed_sum > least_speed * (double)outcome.agent_steps))
        bench_fail("the agents did not walk");

    double wall = microseconds_each(outcome.wall_seconds, &outcome);
    double cpu = microseconds_each(outcome.cpu_seconds, &outcome);
    results->last = outcome;
    figure_add(&results->wall, wall);
    figure_add(&results->cpu, cpu);
    figure_add(&results->bytes, outcome.peak_bytes / (double)agents);
    if (peer) {
        figure_add(&results->ratio, microseconds_each(peer->wall_seconds, peer) / wall);
        figure_add(&results->cpu_ratio, microseconds_each(peer->cpu_seconds, peer) / cpu);
    }
}

static void print_heading(void)
{
    printf("%-26s %-24s %-20s %7s %9s %11s %5s %7s\n", "", "us an agent-step", "times faster",
           "CPU us", "CPU ratio", "bytes/agent", "m/s", "arrived");
}

static void print_row(const char *name, const Results *results)
{
    printf("%-26s %-24s %-20s %7.3f ", name, figure_text(&results->wall, 3).text,
           figure_text(&results->ratio, 1).text, figure_median(&results->cpu));
    if (results->cpu_ratio.count > 0)
        printf("%9.1f ", figure_median(&results->cpu_ratio));
    else
        printf("%9s ", "-");
    printf("%11.0f %5.2f %7u\n", figure_median(&results->bytes),
           results->last.speed_sum / (double)results->last.agent_steps, results->last.arrived);
}

static void print_variants(const Variants *variants)
{
    for (size_t i = 0; i < variants->count; i++) {
        const Variant *variant = &variants->items[i];
        char name[80];
        snprintf(name, sizeof name, "%s %s, %d thread%s", variant->steering, variant->simd,
                 variant->threads, variant->threads == 1 ? "" : "s");
        print_row(name, &variant->results);
    }
}

static void compare(const WorldDef *def, Detour *peer, Variants *variants, int frames, int repeats)
{
    size_t agents = def->scenario->agents.count;
    Results peer_results = {0};
    for (size_t i = 0; i < variants->count; i++)
        variants->items[i].results = (Results){0};

    for (int repeat = 0; repeat < repeats; repeat++) {
        if (peer)
            add_outcome(&peer_results, detour_run(peer, frames, def->frame_seconds), NULL, agents);
        for (size_t i = 0; i < variants->count; i++)
            add_outcome(&variants->items[i].results, run_throng(*def, &variants->items[i], frames),
                        peer ? &peer_results.last : NULL, agents);
    }
    print_heading();
    if (peer)
        print_row("DetourCrowd", &peer_results);
    print_variants(variants);
}

static Case find_case(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        if (strcmp(CASES[i].name, name) == 0)
            return CASES[i];
    }
    return (Case){name, name, CASES[0].frames};
}

static void run_case(Case chosen, WorldDef def, Variants *variants, const Options *options)
{
    int frames = options->frames ? options->frames : chosen.frames;
    Scenario scenario = bench_load_scenario(chosen.scenario, def.seed);
    def.scenario = &scenario;
    printf("\n%s: %zu agents, %d frames, %d repeats\n", scenario.name, scenario.agents.count,
           frames, options->repeats);

    Error error;
    Detour *peer = options->no_peer ? NULL : detour_create(&scenario, &error);
    if (!peer && !options->no_peer)
        printf("DetourCrowd is left out: %s\n", error.message);
    compare(&def, peer, variants, frames, options->repeats);
    detour_destroy(peer);
    scenario_free(&scenario);
}

int main(int argc, const char **argv)
{
    static Options options = {.repeats = 3, .seed = 1};
    static const struct poptOption table[] = {
        {"steering", 0, POPT_ARG_STRING, &options.steering, 0, "modules", "NAME,..."},
        {"threads", 0, POPT_ARG_STRING, &options.threads, 0, "thread counts (1)", "N,..."},
        {"simd", 0, POPT_ARG_STRING, &options.simd, 0, "baseline, avx2, avx512 (best)", "SET,..."},
        {"set", 0, POPT_ARG_ARGV, &options.settings, 0, "a setting; may be repeated", "NAME=VALUE"},
        {"frames", 0, POPT_ARG_INT, &options.frames, 0, "frames of each run (the case's)", "N"},
        {"repeats", 0, POPT_ARG_INT, &options.repeats, 0, "runs of each simulator (3)", "N"},
        {"seed", 0, POPT_ARG_INT, &options.seed, 0, "of starts and goals (1)", "N"},
        {"no-guard", 0, POPT_ARG_NONE, &options.no_guard, 0, "turn the guard off", NULL},
        {"no-peer", 0, POPT_ARG_NONE, &options.no_peer, 0, "leave DetourCrowd out", NULL},
        POPT_AUTOHELP POPT_TABLEEND};
    poptContext context = bench_parse(argc, argv, table, "[open|town|door|SCENARIO]...");
    bench_require_range("--frames", options.frames, 0, INT32_MAX);
    bench_require_range("--repeats", options.repeats, 1, REPEAT_LIMIT);

    Arena arena = {0};
    Variants variants = list_variants(&options, &arena);
    Settings settings = list_settings(options.settings, &arena);
    WorldDef def = world_def_default();
    def.seed = (uint64_t)options.seed;
    def.guard = !options.no_guard;
    def.settings = settings.items;
    def.setting_count = settings.count;

    bench_print_machine();
    if (!poptPeekArg(context))
        run_case(CASES[0], def, &variants, &options);
    while (poptPeekArg(context))
        run_case(find_case(poptGetArg(context)), def, &variants, &options);

    ARRAY_FREE(&settings);
    ARRAY_FREE(&variants);
    arena_free(&arena);
    poptFreeContext(context);
    return 0;
}
