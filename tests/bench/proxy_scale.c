/* What a large town costs when views show a small part of it. Every agent wanders from one random
 * goal to the next, and each view circles its own part of the town. */
#include <stdio.h>

#include "base/clock.h"
#include "measure.h"
#include "world/world.h"

#define VIEW_SIDE  60.0f /* m */
#define VIEW_SPEED 5.0   /* m/s */
#define VIEW_ORBIT 0.15  /* of the town's half side */

enum {
    FULL_FRAMES = 100 /* are enough for full detail, whose frames are all alike */
};

typedef struct Options {
    int agents, frames, settle, views, threads;
} Options;

typedef struct Case {
    const char *name;
    int agents, views;
    Detail detail;
    bool stopped;
} Case;

typedef struct Cost {
    double ready_cpu, ready_wall; /* s from nothing to the end of the first frame */
    double cpu, wall, worst_wall; /* s a frame */
    double steered, bytes;
} Cost;

static void move_views(World *world, const Scenario *scenario, int count)
{
    double half_side = scenario->bounds.max.x, orbit = VIEW_ORBIT * half_side;
    double seconds = (double)world_frame(world).number * world_def_default().frame_seconds;
    for (int i = 0; i < count; i++) {
        /* The centres are spread evenly over the town, on a sunflower spiral. */
        double out = (half_side - orbit) * sqrt((i + 0.5) / count);
        Vec2 centre =
            vec_add(vec_scale(vec_from_angle(2.39996 * i), (float)out),
                    vec_scale(vec_from_angle(i + seconds * VIEW_SPEED / orbit), (float)orbit));
        Command command = {COMMAND_SET_VIEW,
                           .view = {(ViewId)i, box_grow((Box){centre, centre}, VIEW_SIDE / 2)}};
        Error error;
        if (!world_apply(world, &command, NULL, &error))
            bench_fail("%s", error.message);
    }
}

static void time_frames(World *world, const Scenario *scenario, int views, int frames, Cost *cost)
{
    double cpu = cpu_seconds();
    cost->wall = cost->worst_wall = cost->steered = 0;
    for (int frame = 0; frame < frames; frame++) {
        double start = clock_seconds();
        move_views(world, scenario, views);
        world_step(world);
        double wall = clock_seconds() - start;
        cost->wall += wall / frames;
        cost->worst_wall = fmax(cost->worst_wall, wall);
        cost->steered += (double)world_stats(world).steered / frames;
    }
    cost->cpu = (cpu_seconds() - cpu) / frames;
}

static Cost measure_case(Case chosen, const Options *options, Jobs *jobs)
{
    char name[40];
    snprintf(name, sizeof name, "wander-town-%d", chosen.agents);
    peak_memory_reset();
    Cost cost = {.ready_cpu = -cpu_seconds(), .ready_wall = -clock_seconds()};
    Scenario scenario = bench_load_scenario(name, 1);
    for (size_t i = 0; chosen.stopped && i < scenario.agents.count; i++)
        scenario.agents.items[i].goal_count = 0;
    WorldDef def = world_def_default();
    def.scenario = &scenario;
    def.detail = chosen.detail;
    def.agents_stay = true;
    def.jobs = jobs;
    Error error;
    World *world = world_create(&def, &error);
    if (!world)
        bench_fail("%s", error.message);
    time_frames(world, &scenario, chosen.views, 1, &cost);
    cost.ready_cpu += cpu_seconds();
    cost.ready_wall += clock_seconds();

    bool full = chosen.detail == DETAIL_FULL;
    int settle = full && options->settle > FULL_FRAMES ? FULL_FRAMES : options->settle;
    int frames = full && options->frames > FULL_FRAMES ? FULL_FRAMES : options->frames;
    time_frames(world, &scenario, chosen.views, settle, &cost);
    time_frames(world, &scenario, chosen.views, frames, &cost);
    cost.bytes = peak_memory_bytes();
    world_destroy(world);
    scenario_free(&scenario);

    printf("%-18s %8d %6d %8.0f %9.3f %9.3f %9.1f %8.2f %8.2f %7.0f\n", chosen.name, chosen.agents,
           chosen.views, cost.steered, 1e3 * cost.cpu, 1e3 * cost.wall, 1e3 * cost.worst_wall,
           cost.ready_cpu, cost.ready_wall, cost.bytes / 1e6);
    fflush(stdout);
    return cost;
}

int main(int argc, const char **argv)
{
    static Options options = {1000000, 1200, 600, 8, 2};
    static const struct poptOption table[] = {
        {"agents", 0, POPT_ARG_INT, &options.agents, 0, "in the large town (1000000)", "N"},
        {"frames", 0, POPT_ARG_INT, &options.frames, 0, "that are timed (1200)", "N"},
        {"settle", 0, POPT_ARG_INT, &options.settle, 0, "frames before those (600)", "N"},
        {"views", 0, POPT_ARG_INT, &options.views, 0, "of 60 m (8)", "N"},
        {"threads", 0, POPT_ARG_INT, &options.threads, 0, "(2)", "N"},
        POPT_AUTOHELP POPT_TABLEEND};
    poptFreeContext(bench_parse(argc, argv, table, ""));
    bench_require_range("--agents", options.agents, 10, SCENARIO_AGENT_LIMIT);
    bench_require_range("--frames", options.frames, 1, INT32_MAX);
    bench_require_range("--settle", options.settle, 1, INT32_MAX);
    bench_require_range("--threads", options.threads, 1, 256);

    Jobs *jobs = jobs_create(options.threads);
    bench_print_machine();
    printf("\n%-18s %8s %6s %8s %29s %17s %7s\n%-43s %9s %9s %9s %8s %8s\n", "", "agents", "views",
           "steered", "ms a frame", "s until ready", "MB", "", "CPU", "wall", "worst", "CPU",
           "wall");
    int many = options.agents, few = many / 10, views = options.views;
    Cost large = measure_case((Case){"proxy", many, views, DETAIL_PROXY, false}, &options, jobs);
    Cost small = measure_case((Case){"proxy", few, views, DETAIL_PROXY, false}, &options, jobs);
    Cost full = measure_case((Case){"full detail", few, views, DETAIL_FULL, false}, &options, jobs);
    Cost still =
        measure_case((Case){"proxy, all stopped", many, 0, DETAIL_PROXY, true}, &options, jobs);
    jobs_destroy(jobs);

    printf("\nframes a second, were one core to do it all  %8.1f\n"
           "full detail over the proxy, in CPU time       %8.1f\n"
           "ten times the agents, in CPU time             %8.1f\n"
           "the stopped agents' share of a core           %8.3f%%\n",
           1 / large.cpu, full.cpu / small.cpu, large.cpu / small.cpu,
           100 * still.cpu / world_def_default().frame_seconds);
    return 0;
}
