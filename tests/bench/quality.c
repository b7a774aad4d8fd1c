/* Measures how people-like and how free of jams a steering module is. */
#include <stdio.h>

#include "flows.h"
#include "measure.h"
#include "scenes.h"

#define JAM_SECONDS 120.0f

static void report_flows(WorldDef def)
{
    printf("corridor 3 m wide\n  people/m2   m/s   Weidmann\n");
    for (int halves = 1; halves <= 6; halves++) {
        CorridorFlow flow = flow_in_corridor(def, 3, (float)halves / 2);
        printf("  %9.2f  %4.2f   %8.2f\n", flow.density, flow.speed,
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

int main(int argc, const char **argv)
{
    WorldDef def = world_def_default();
    int worlds = 0, seed = 1;
    const struct poptOption options[] = {
        {"steering", 0, POPT_ARG_STRING, &def.steering, 0, "the module", "NAME"},
        {"worlds", 0, POPT_ARG_INT, &worlds, 0, "run this many random worlds, not the flows", "N"},
        {"seed", 0, POPT_ARG_INT, &seed, 0, "of the flows, or of the first world", "N"},
        POPT_AUTOHELP POPT_TABLEEND};
    poptFreeContext(bench_parse(argc, argv, options, "[OPTION...]"));
    bench_require_range("--worlds", worlds, 0, 1000000);
    bench_require_range("--seed", seed, 0, 1000000000);
    if (worlds > 0)
        return report_rooms(def, seed, worlds) ? 0 : 1;
    def.seed = (uint64_t)seed;
    report_flows(def);
    return 0;
}
