/* Fits the default delay model to the scenes of proxy_scenes.c, and writes fitted.h. */
#include <stdio.h>
#include <string.h>

#include "measure.h"
#include "proxy_scenes.h"
#include "world/calibration.h"

#define FITTED_PATH BENCH_DIR "/../../server/engine/proxy/fitted.h"

enum {
    FRAME_LIMIT = 12000
};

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
        fprintf(file,
                value < 0 ? "#define FITTED_%-14s (%#.5gf)\n" : "#define FITTED_%-14s %#.5gf\n",
                strchr(settings[i].name, '.') + 1, value);
    }
    arena_free(&arena);
    if (fclose(file) != 0)
        bench_fail("cannot write %s", path);
}

int main(int argc, const char **argv)
{
    static const char *output = FITTED_PATH;
    static int no_fit;
    static const struct poptOption table[] = {
        {"output", 0, POPT_ARG_STRING, &output, 0, "in place of server/engine/proxy/fitted.h",
         "FILE"},
        {"no-fit", 0, POPT_ARG_NONE, &no_fit, 0, "write the model that ships, as it is", NULL},
        POPT_AUTOHELP POPT_TABLEEND};
    poptFreeContext(bench_parse(argc, argv, table, ""));
    Error error;
    DelayModel shipped;
    if (no_fit && delays_read(NULL, 0, &shipped, &error)) {
        write_model(&shipped, output);
        return 0;
    }

    static Scenario scenarios[PROXY_SCENE_COUNT];
    static TravelTimeGap gaps[PROXY_SCENE_COUNT];
    for (uint32_t i = 0; i < PROXY_SCENE_COUNT; i++)
        scenarios[i] = proxy_scene(i);
    CalibrationDef def = {.world = world_def_default(),
                          .scenarios = scenarios,
                          .scenario_count = PROXY_SCENE_COUNT,
                          .frame_limit = FRAME_LIMIT};
    Calibration fit = {.each = gaps};
    if (!calibration_run(&def, &fit, &error))
        bench_fail("%s", error.message);
    write_model(&fit.model, output);
    for (uint32_t i = 0; i < PROXY_SCENE_COUNT; i++) {
        printf("%-56s %6.1f s %+6.1f%% %6.3f\n", scenarios[i].name, gaps[i].mean,
               100 * (gaps[i].other_mean / gaps[i].mean - 1), gaps[i].distance);
        scenario_free(&scenarios[i]);
    }
    printf("%u journeys, and %u samples of encounters\n"
           "mean travel time: %.2f s at full detail; in the proxy %.2f s before, %.2f s now\n",
           fit.after.journeys, fit.samples, fit.after.mean, fit.before.other_mean,
           fit.after.other_mean);
    return 0;
}
