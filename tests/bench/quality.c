/* Measures a steering module: its flows of people, its jams, and what meetings cost it. */
#include <stdio.h>
#include <string.h>

#include "flows.h"
#include "measure.h"
#include "scenes.h"

enum {
    SETTING_LIMIT = 32
};

#define JAM_SECONDS  120.0f
#define CASE_SECONDS 150.0f

static void report_flows(WorldDef def)
{
    printf("corridor 3 m wide\n  people/m2   m/s   built-in curve\n");
    for (int halves = 1; halves <= 6; halves++) {
        CorridorFlow flow = flow_in_corridor(def, 3, (float)halves / 2);
        printf("  %9.2f  %4.2f   %14.2f\n", flow.density, flow.speed,
               flow_weidmann_speed(flow.density));
    }
    printf("door\n  width m   people/m/s\n");
    for (int quarters = 4; quarters <= 10; quarters++)
        printf("  %7.2f   %10.2f\n", quarters / 4.0, flow_through_door(def, (float)quarters / 4));
    printf("two-way corridor 4 m wide\n  people/m2   lane order at 0 s   at 20 s    m/s\n");
    for (int halves = 1; halves <= 4; halves++) {
        CounterFlow flow = flow_both_ways(def, 4, (float)halves / 2);
        printf("  %9.2f   %17.2f   %7.2f   %4.2f\n", halves / 2.0, flow.order_before,
               flow.order_after, flow.speed);
    }
}

/* Returns whether all were clean. */
static bool report_rooms(WorldDef def, int first, int count)
{
    int jammed = 0, overlapped = 0;
    unsigned long agents = 0;
    float longest_stall = 0, deepest = 0;
    for (int seed = first; seed < first + count; seed++) {
        Scenario scenario = {0};
        scene_random_rooms(&scenario, (uint64_t)seed);
        World *world = scene_start(def, &scenario);
        Outcome outcome = scene_run(world, JAM_SECONDS);
        world_destroy(world);

        bool jam = outcome.arrived < outcome.agents;
        bool overlap = outcome.collisions > 0 || outcome.deepest > COLLISION_DEPTH;
        if (jam || overlap)
            printf("  seed %d: %u of %u arrived, %u collisions\n", seed, outcome.arrived,
                   outcome.agents, outcome.collisions);
        jammed += jam;
        overlapped += overlap;
        agents += outcome.agents;
        longest_stall = maxf(longest_stall, outcome.longest_stall);
        deepest = maxf(deepest, outcome.deepest);
    }
    printf("%d random worlds, %lu agents: %d jammed, %d with an overlap; deepest %.2f mm, longest "
           "wait for an arrival %.0f s\n",
           count, agents, jammed, overlapped, 1000 * deepest, longest_stall);
    return jammed + overlapped == 0;
}

static void print_effort(const char *name, Effort effort)
{
    double excess = effort.together - effort.alone;
    printf("%-26s %8.1f %8.1f %8.1f %7.1f%%%s\n", name, effort.together, effort.alone, excess,
           100 * excess / effort.alone, effort.all_arrived ? "" : "  not all arrived");
}

static void report_case(WorldDef def, const char *name, const char *source, Effort *total)
{
    Scenario scenario = bench_load_scenario(source, def.seed);
    Effort effort;
    Error error;
    if (!effort_measure(def, &scenario, CASE_SECONDS, &effort, &error))
        bench_fail("%s: %s", name, error.message);
    scenario_free(&scenario);
    print_effort(name, effort);
    total->together += effort.together;
    total->alone += effort.alone;
    total->all_arrived &= effort.all_arrived;
}

static void report_steersuite(WorldDef def, const char *folder, Effort *total)
{
    FILE *list = fopen(BENCH_DIR "/steersuite-small.txt", "r");
    if (!list)
        bench_fail("cannot read steersuite-small.txt in %s", BENCH_DIR);
    for (char name[64], path[4096]; fscanf(list, "%63s", name) == 1;) {
        snprintf(path, sizeof path, "%s/%s.xml", folder, name);
        report_case(def, name, path, total);
    }
    fclose(list);
}

/* Of SteerSuite's small cases, or without their folder of the built-in ones. Returns whether all
 * arrived. */
static bool report_effort(WorldDef def, const char *folder)
{
    printf("%-26s %8s %8s %8s %8s\n", "J/kg", "effort", "alone", "excess", "share");
    Effort total = {.all_arrived = true};
    if (folder)
        report_steersuite(def, folder, &total);
    BuiltinInfo info;
    for (size_t i = 0; !folder && scenario_builtin_info(i, &info); i++)
        if (strcmp(info.category, "small") == 0)
            report_case(def, info.name, info.name, &total);
    print_effort("total", total);
    return total.all_arrived;
}

/* Splits each NAME=VALUE in place. */
static size_t parse_settings(char **texts, Setting settings[SETTING_LIMIT])
{
    size_t count = 0;
    for (; texts && texts[count]; count++) {
        char *value = texts[count], *name = strsep(&value, "=");
        if (!value || count == SETTING_LIMIT)
            bench_fail("--set takes NAME=VALUE, at most %d times", SETTING_LIMIT);
        settings[count] = (Setting){name, value};
    }
    return count;
}

int main(int argc, const char **argv)
{
    WorldDef def = world_def_default();
    int worlds = 0, effort = 0, no_guard = 0, seed = 1;
    static char **setting_texts;
    const char *folder = NULL;
    const struct poptOption options[] = {
        {"steering", 0, POPT_ARG_STRING, &def.steering, 0, "the module", "NAME"},
        {"set", 0, POPT_ARG_ARGV, &setting_texts, 0, "set a tuning parameter", "NAME=VALUE"},
        {"no-guard", 0, POPT_ARG_NONE, &no_guard, 0, "let agents overlap if steering fails", NULL},
        {"worlds", 0, POPT_ARG_INT, &worlds, 0, "run this many random worlds, not the flows", "N"},
        {"effort", 0, POPT_ARG_NONE, &effort, 0,
         "compare effort with lone walks in the small cases, not the flows", NULL},
        {"steersuite", 0, POPT_ARG_STRING, &folder, 0,
         "as --effort, on SteerSuite's own files in this folder", "DIR"},
        {"seed", 0, POPT_ARG_INT, &seed, 0, "of the flows or cases, or of the first world", "N"},
        POPT_AUTOHELP POPT_TABLEEND};
    poptFreeContext(bench_parse(argc, argv, options, "[OPTION...]"));
    bench_require_range("--worlds", worlds, 0, 1000000);
    bench_require_range("--seed", seed, 0, 1000000000);
    Setting settings[SETTING_LIMIT];
    def.settings = settings;
    def.setting_count = parse_settings(setting_texts, settings);
    def.guard = !no_guard;
    if (worlds > 0)
        return report_rooms(def, seed, worlds) ? 0 : 1;
    def.seed = (uint64_t)seed;
    if (effort || folder)
        return report_effort(def, folder) ? 0 : 1;
    report_flows(def);
    return 0;
}
