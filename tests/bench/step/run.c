#include "run.h"

#include <pthread.h>
#include <string.h>
#include <sys/time.h>

#include "base/clock.h"
#include "base/random.h"
#include "base/simd.h"
#include "measure.h"

enum {
    SAMPLE_MICROSECONDS = 250,
    FLOOR_PASSES = 21
};

static volatile sig_atomic_t samples[PHASE_COUNT];

static World *create(WorldDef def, Variant variant, Jobs *jobs)
{
    Error error;
    def.steering = variant.steering;
    def.jobs = jobs;
    World *world = simd_choose(variant.simd, &error) ? world_create(&def, &error) : NULL;
    if (!world)
        bench_fail("%s", error.message);
    return world;
}

/* Sends each agent to the start of another, with an order of its own. Returns the seconds that the
 * world took over them. */
static double order_everyone(World *world, const Scenario *scenario)
{
    Frame frame = world_frame(world);
    Random random = random_stream(frame.number, 0);
    Order *orders = NEW(Order, frame.count);
    Goal *goals = NEW(Goal, frame.count);
    AgentId *ids = NEW(AgentId, frame.count);
    size_t count = 0;
    for (AgentId id = 0; id < scenario->agents.count && count < frame.count; id++) {
        if (!world_agent(world, id).steered)
            continue;
        size_t other = random_below(&random, (uint32_t)scenario->agents.count);
        ids[count] = id;
        goals[count] = scenario->agents.items[id].goals[0];
        goals[count].point = scenario->agents.items[other].position;
        orders[count] = (Order){&ids[count], 1, &goals[count], 1, false, false};
        count++;
    }

    Error error;
    double start = clock_seconds();
    if (!world_apply(world, &(Command){COMMAND_ORDER, .order = {orders, count}}, NULL, &error))
        bench_fail("%s", error.message);
    double seconds = clock_seconds() - start;
    free(ids);
    free(goals);
    free(orders);
    return seconds;
}

static void observe(const World *world, Outcome *outcome)
{
    Frame frame = world_frame(world);
    for (size_t i = 0; i < frame.count; i++)
        outcome->speed_sum += vec_length(frame.velocity[i]);
    for (size_t i = 0; i < frame.event_count; i++)
        outcome->arrived += frame.events[i].kind == EVENT_ARRIVED;
}

static int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double percentile(const double *sorted, int count, int percent)
{
    return count > 0 ? sorted[(count * percent + 99) / 100 - 1] : NAN;
}

Run run_throng(const Workload *workload, Variant variant)
{
    Jobs *jobs = jobs_create(variant.threads);
    peak_memory_reset();
    World *world = create(workload->def, variant, jobs);

    Run run = {0};
    double *seconds = NEW(double, (size_t)workload->frames);
    int period = workload->order_period, frame = 0;
    for (; frame < workload->frames && world_stats(world).busy > 0; frame++) {
        if (period && frame % period == period / 2)
            seconds[frame] = order_everyone(world, workload->def.scenario);
        double cpu = cpu_seconds(), start = clock_seconds();
        world_step(world);
        seconds[frame] += clock_seconds() - start;
        run.outcome.cpu_seconds += cpu_seconds() - cpu;
        run.outcome.wall_seconds += seconds[frame];
        observe(world, &run.outcome);
    }
    qsort(seconds, (size_t)frame, sizeof *seconds, compare_doubles);
    run.median_frame = percentile(seconds, frame, 50);
    run.slow_frame = percentile(seconds, frame, 99);
    run.outcome.agent_steps = world_stats(world).agent_steps;
    run.outcome.peak_bytes = peak_memory_bytes();
    run.stepped_bytes = (double)world_stepped_bytes(world) / fmax(world_frame(world).count, 1);
    run.checksum = world_checksum(world);
    free(seconds);
    world_destroy(world);
    jobs_destroy(jobs);
    return run;
}

static void take_sample(int signal_number)
{
    (void)signal_number;
    samples[phase_now]++;
}

void run_sampled(const Workload *workload, Variant variant, double shares[PHASE_COUNT])
{
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        samples[phase] = 0;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = take_sample, .sa_flags = SA_RESTART},
              NULL);
    struct timeval period = {.tv_usec = SAMPLE_MICROSECONDS};
    setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
    variant.threads = 1;
    run_throng(workload, variant);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);

    double total = 0;
    for (int phase = PHASE_NONE + 1; phase < PHASE_COUNT; phase++)
        total += samples[phase];
    for (int phase = PHASE_NONE + 1; phase < PHASE_COUNT; phase++)
        shares[phase] = samples[phase] / fmax(total, 1);
}

double run_floor(size_t bytes)
{
    typedef uint64_t Block __attribute__((vector_size(16)));
    size_t count = bytes / sizeof(Block) / 4 * 4;
    volatile Block *blocks = NEW(Block, count + 1);
    Figure passes = {0};
    for (int pass = 0; pass < FLOOR_PASSES; pass++) {
        double start = clock_seconds();
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            blocks[i] += 1;
        figure_add(&passes, clock_seconds() - start);
    }
    free((void *)blocks);
    return figure_median(&passes);
}

typedef struct Apart {
    World *world;
    int frames;
} Apart;

static void *step_apart(void *argument)
{
    const Apart *apart = argument;
    for (int frame = 0; frame < apart->frames; frame++)
        world_step(apart->world);
    return NULL;
}

double run_two_apart(const Workload *workload, Variant variant)
{
    Apart worlds[3];
    for (size_t i = 0; i < COUNT_OF(worlds); i++)
        worlds[i] = (Apart){create(workload->def, variant, NULL), workload->frames};
    step_apart(&worlds[0]);
    pthread_t thread;
    if (pthread_create(&thread, NULL, step_apart, &worlds[1]) != 0)
        bench_fail("cannot start a thread");
    step_apart(&worlds[2]);
    pthread_join(thread, NULL);

    double alone = world_stats(worlds[0].world).step_seconds;
    double ratio = alone / world_stats(worlds[1].world).step_seconds +
                   alone / world_stats(worlds[2].world).step_seconds;
    for (size_t i = 0; i < COUNT_OF(worlds); i++)
        world_destroy(worlds[i].world);
    return ratio;
}
