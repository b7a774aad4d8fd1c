/* Fits the delay model that ships to the scenes in proxy_scenes, and writes it into the source. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "measure.h"
#include "world/calibration.h"

#define FITTED_PATH BENCH_DIR "/../../server/proxy/fitted.h"

enum {
    FRAME_LIMIT = 12000,
    AGENTS_A_SCENE = 400 /* a small scene is taken with more seeds, to make up this many */
};

typedef ARRAY(Scenario) Scenarios;

static Scenarios load_scenes(void)
{
    Scenarios scenarios = {0};
    glob_t files;
    if (glob(BENCH_DIR "/proxy_scenes/*.json", 0, NULL, &files) != 0)
        bench_fail("there are no scenes in %s/proxy_scenes", BENCH_DIR);
    for (size_t i = 0; i < files.gl_pathc; i++)
        for (size_t agents = 0, seed = 1; agents < AGENTS_A_SCENE && seed <= 4; seed++) {
            Scenario scenario = bench_load_scenario(files.gl_pathv[i], seed);
            scenario_transform(&scenario, (int)seed % 4, false);
            agents += scenario.agents.count;
            ARRAY_PUSH(&scenarios, scenario);
        }
    globfree(&files);
    return scenarios;
}

static void write_model(const DelayModel *model, const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        bench_fail("cannot write %s", path);
    Arena arena = {0};
    size_t count;
    const Setting *settings = delays_write(model, false, &arena, &count);
    fprintf(file, "/* The delay model that ships. Written by `tests/bench/run proxy-fit`; do not "
                  "edit. */\n#pragma once\n\n");
    for (size_t i = 0; i < count; i++) {
        double value = strtod(settings[i].value, NULL);
        fprintf(file, value < 0 ? "#define FITTED_%-13s (%#.4gf)\n" : "#define FITTED_%-13s %#.4gf\n",
                strchr(settings[i].name, '.') + 1, value);
    }
    arena_free(&arena);
    if (fclose(file) != 0)
        bench_fail("cannot write %s", path);
}

int main(int argc, const char **argv)
{
    static const char *output = FITTED_PATH;
    static const struct poptOption table[] = {
        {"output", 0, POPT_ARG_STRING, &output, 0, "in place of server/proxy/fitted.h", "FILE"},
        POPT_AUTOHELP POPT_TABLEEND};
    poptFreeContext(bench_parse(argc, argv, table, ""));

    Scenarios scenarios = load_scenes();
    CalibrationDef def = {.world = world_def_default(),
                          .scenarios = scenarios.items,
                          .scenario_count = scenarios.count,
                          .frame_limit = FRAME_LIMIT};
    Calibration fit;
    Error error;
    if (!calibration_run(&def, &fit, &error))
        bench_fail("%s", error.message);
    write_model(&fit.model, output);
    printf("%u journeys in %zu runs, and %u samples of encounters\n"
           "mean travel time: %.2f s at full detail; in the proxy %.2f s before, %.2f s now\n",
           fit.after.journeys, scenarios.count, fit.samples, fit.after.mean, fit.before.other_mean,
           fit.after.other_mean);
    for (size_t i = 0; i < scenarios.count; i++)
        scenario_free(&scenarios.items[i]);
    ARRAY_FREE(&scenarios);
    return 0;
}
