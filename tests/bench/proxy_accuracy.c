/* Travel times in the proxy against those at full detail, for the same agents and orders, on
 * scenarios that the shipped model was not fitted to. Each seed also turns and mirrors a scene. */
#include <stdio.h>
#include <string.h>

#include "measure.h"
#include "world/travel_times.h"

#define MEAN_BAR     0.05
#define DISTANCE_BAR 0.1

enum {
    FRAME_LIMIT = 40000,
    SEED_LIMIT = 1000
};

static const char *const HELD_OUT[] = {"open-2000", "town-2000", "two-way-corridor", "crowded-door",
                                       "one-wide-bridge"};

static const char *const METHODS[] = {"mixed", "pairs", "density", "off"};

static void run(WorldDef def, const char *method, TravelTimes *journeys)
{
    Setting setting = {"proxy.delays", method};
    Error error;
    def.detail = method ? DETAIL_PROXY : DETAIL_FULL;
    def.settings = &setting;
    def.setting_count = method != NULL;
    if (!travel_times_measure(&def, FRAME_LIMIT, (Interrupter){0}, journeys, &error))
        bench_fail("%s", error.message);
}

static void compare(const char *name, WorldDef def, size_t wanted)
{
    TravelTimes full = {0}, proxy[COUNT_OF(METHODS)] = {0};
    for (int i = 0; full.count < wanted && i < SEED_LIMIT; i++, def.seed++) {
        Scenario scenario = bench_load_scenario(name, def.seed);
        scenario_transform(&scenario, i % 4, i / 4 % 2);
        def.scenario = &scenario;
        run(def, NULL, &full);
        for (size_t k = 0; k < COUNT_OF(METHODS); k++)
            run(def, METHODS[k], &proxy[k]);
        scenario_free(&scenario);
    }

    for (size_t k = 0; k < COUNT_OF(METHODS); k++) {
        TravelTimeGap gap = travel_times_compare(&full, &proxy[k]);
        double error = gap.other_mean / gap.mean - 1;
        if (k == 0)
            printf("%-24.24s %8u %7.2f", basename(name), gap.journeys, gap.mean);
        printf("  %+7.1f%% %5.3f%c", 100 * error, gap.distance,
               fabs(error) <= MEAN_BAR && gap.distance <= DISTANCE_BAR ? ' ' : '!');
        ARRAY_FREE(&proxy[k]);
    }
    printf("\n");
    fflush(stdout);
    ARRAY_FREE(&full);
}

int main(int argc, const char **argv)
{
    static int journeys = 2000, seed = 1;
    static const char *steering = "hybrid";
    static const struct poptOption table[] = {
        {"journeys", 0, POPT_ARG_INT, &journeys, 0, "add seeds until there are so many (2000)",
         "N"},
        {"seed", 0, POPT_ARG_INT, &seed, 0, "the first (1)", "N"},
        {"steering", 0, POPT_ARG_STRING, &steering, 0, "the module (hybrid)", "NAME"},
        POPT_AUTOHELP POPT_TABLEEND};
    poptContext context = bench_parse(argc, argv, table, "[SCENARIO]...");
    bench_require_range("--journeys", journeys, 1, INT32_MAX);
    WorldDef def = world_def_default();
    def.seed = (uint64_t)seed;
    def.steering = steering;

    printf("The proxy's error in mean travel time, and the Kolmogorov-Smirnov distance, for each\n"
           "value of proxy.delays. '!' marks more than %g%% or %g.\n\n%-24s %8s %7s",
           100 * MEAN_BAR, DISTANCE_BAR, "", "journeys", "full, s");
    for (size_t k = 0; k < COUNT_OF(METHODS); k++)
        printf("  %14s ", METHODS[k]);
    printf("\n");
    for (size_t i = 0; !poptPeekArg(context) && i < COUNT_OF(HELD_OUT); i++)
        compare(HELD_OUT[i], def, (size_t)journeys);
    while (poptPeekArg(context))
        compare(poptGetArg(context), def, (size_t)journeys);
    poptFreeContext(context);
    return 0;
}
