#include "start.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "measure.h"

#define SMALL_CASE "oncoming-3"
#define LARGE_CASE "town-1000000"

/* With an archive of its own, so that the command starts a private daemon and stores the run. */
static double time_command(const char *archive)
{
    const char *arguments[] = {THRONG_COMMAND, "run", SMALL_CASE, "--db", archive, NULL};
    posix_spawn_file_actions_t quiet;
    posix_spawn_file_actions_init(&quiet);
    posix_spawn_file_actions_addopen(&quiet, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);

    double start = clock_seconds();
    pid_t child;
    int status;
    if (posix_spawn(&child, THRONG_COMMAND, &quiet, NULL, (char **)arguments, environ) != 0 ||
        waitpid(child, &status, 0) != child || status != 0)
        bench_fail("%s run %s failed", THRONG_COMMAND, SMALL_CASE);
    posix_spawn_file_actions_destroy(&quiet);
    return clock_seconds() - start;
}

static void measure_command(int repeats)
{
    Figure fresh = {0}, used = {0};
    for (int repeat = 0; repeat < repeats; repeat++) {
        Folder folder = folder_create();
        char archive[sizeof folder.path + 16];
        snprintf(archive, sizeof archive, "%s/throng.db", folder.path);
        figure_add(&fresh, 1e3 * time_command(archive));
        figure_add(&used, 1e3 * time_command(archive));
        folder_remove(&folder);
    }
    printf("throng run %s: %s ms, or %s with a new archive\n", SMALL_CASE,
           figure_text(&used, 0).text, figure_text(&fresh, 0).text);
}

static void measure_readiness(WorldDef def, Detail detail, int repeats)
{
    Figure ready = {0}, stepped = {0};
    def.detail = detail;
    def.jobs = jobs_create(2);
    for (int repeat = 0; repeat < repeats; repeat++) {
        double start = clock_seconds();
        Scenario scenario = bench_load_scenario(LARGE_CASE, def.seed);
        def.scenario = &scenario;
        Error error;
        World *world = world_create(&def, &error);
        if (!world)
            bench_fail("%s", error.message);
        figure_add(&ready, clock_seconds() - start);
        world_step(world);
        figure_add(&stepped, clock_seconds() - start);
        world_destroy(world);
        scenario_free(&scenario);
    }
    jobs_destroy(def.jobs);
    printf("%s, %s: ready in %s s, first frame done at %s\n", LARGE_CASE,
           detail == DETAIL_PROXY ? "proxy" : "full detail", figure_text(&ready, 2).text,
           figure_text(&stepped, 2).text);
}

void start_measure(WorldDef def, int repeats)
{
    printf("\nstart: 2 threads, %d repeats\n", repeats);
    measure_command(repeats);
    measure_readiness(def, DETAIL_PROXY, repeats);
    measure_readiness(def, DETAIL_FULL, repeats);
}
