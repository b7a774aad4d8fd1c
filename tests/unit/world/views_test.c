/* Whatever views do, those who look through them cannot tell that there is a proxy. */
#include <string.h>

#include "driving.h"
#include "space/cells.h"
#include "testing.h"

#define FRAME     0.05f
#define TOP_SPEED 2.6f /* m/s, of a steered agent in a hurry */

enum {
    VIEWS = 3
};

typedef struct Trace {
    Vec2 position; /* in the last frame, seen or not */
    bool steered;
    Vec2 seen_at;
    int seen_frame; /* 0 if never */
} Trace;

/* Moves views about, and checks all that they show. */
typedef struct Watcher {
    World *world;
    Random random;
    Box bounds;
    Box views[VIEWS];
    Vec2 drift[VIEWS];
    Trace *traces;
    int promotions, returns; /* the second: agents seen again after time in the proxy */
} Watcher;

static bool is_shown(const Watcher *watcher, Vec2 point)
{
    bool shown = false;
    for (int i = 0; i < VIEWS; i++)
        shown |= box_contains(watcher->views[i], point);
    return shown;
}

static void check_no_overlap(World *world, AgentId id)
{
    Frame frame = world_frame(world);
    AgentReport agent = world_agent(world, id);
    for (size_t i = 0; i < frame.count; i++)
        if (frame.id[i] != id)
            assert_between(vec_distance(frame.position[i], agent.position),
                           frame.radius[i] + agent.params.radius - COLLISION_DEPTH, INFINITY);
    assert_between(ground_clearance(world_ground(world), agent.position, 9),
                   agent.params.radius - 0.015, INFINITY);
}

/* The watcher's views are those under which no one may have come or gone. */
static void check_agent(Watcher *watcher, AgentId id)
{
    World *world = watcher->world;
    AgentReport agent = world_agent(world, id);
    Trace *trace = &watcher->traces[id];
    bool shown = is_shown(watcher, agent.position);
    if (agent.steered != trace->steered) {
        assert_false(shown);
        if (agent.steered)
            check_no_overlap(world, id);
        watcher->promotions += agent.steered;
        watcher->returns += agent.steered && trace->seen_frame;
    } else if (vec_distance(trace->position, agent.position) > 0) {
        assert_true(ground_sweep_clear(world_ground(world), trace->position, agent.position,
                                       agent.params.radius / 2));
        assert_between(vec_distance(trace->position, agent.position), 0, 1.5 * TOP_SPEED * FRAME);
    }
    assert_false(obstacles_contain(world_obstacles(world), agent.position));
    assert_true(agent.steered || !shown);
    trace->position = agent.position;
    trace->steered = agent.steered;
}

static void check_sightings(Watcher *watcher)
{
    int frame = (int)world_frame(watcher->world).number + 1;
    for (AgentId id = 0; id < world_stats(watcher->world).agents; id++) {
        Trace *trace = &watcher->traces[id];
        if (!is_shown(watcher, trace->position))
            continue;
        assert_true(trace->steered);
        if (trace->seen_frame)
            assert_between(vec_distance(trace->seen_at, trace->position), 0,
                           TOP_SPEED * FRAME * (float)(frame - trace->seen_frame) + 0.001);
        trace->seen_at = trace->position;
        trace->seen_frame = frame;
    }
}

static void check_all(Watcher *watcher)
{
    for (AgentId id = 0; id < world_stats(watcher->world).agents; id++)
        check_agent(watcher, id);
}

/* A view glides and zooms, and now and then jumps, into the scene or far out of it. */
static Box next_box(Watcher *watcher, int view)
{
    Random *random = &watcher->random;
    Box box = watcher->views[view];
    if (isfinite(box.min.x) && random_below(random, 50) > 0) {
        Box moved = {vec_add(box.min, watcher->drift[view]),
                     vec_add(box.max, watcher->drift[view])};
        return box_grow(moved, random_between(random, 0, 0.02f));
    }
    Box bounds = watcher->bounds;
    float x = random_between(random, bounds.min.x, bounds.max.x);
    float y = random_between(random, bounds.min.y, bounds.max.y);
    watcher->drift[view] = vec_scale(vec_from_angle(random_between(random, 0, 7)), 6 * FRAME);
    return box_around(vec(x, random_below(random, 4) ? y + 900 : y), random_between(random, 1, 8));
}

/* Frees the scenario, and returns the run's checksum. */
static uint64_t watch(Scenario *scenario, uint64_t seed, int frames, Jobs *jobs, int *returns)
{
    Watcher watcher = {.random = random_stream(seed, 0), .bounds = BOX_NOWHERE};
    watcher.traces = NEW(Trace, scenario->agents.count);
    for (size_t id = 0; id < scenario->agents.count; id++) {
        watcher.traces[id].position = scenario->agents.items[id].position;
        watcher.bounds = box_include(watcher.bounds, watcher.traces[id].position);
    }
    for (int i = 0; i < VIEWS; i++)
        watcher.views[i] = BOX_NOWHERE;
    watcher.world = drive_create(scenario, DETAIL_PROXY, jobs);

    for (int frame = 0; frame < frames; frame++) {
        for (int i = 0; i < VIEWS; i++) {
            Box box = next_box(&watcher, i);
            uint32_t steered = world_stats(watcher.world).steered;
            drive_view(watcher.world, (ViewId)i, box);
            if (world_stats(watcher.world).steered != steered)
                check_all(&watcher);
            watcher.views[i] = box;
        }
        check_sightings(&watcher);
        world_step(watcher.world);
        check_all(&watcher);
        check_sightings(&watcher);
    }
    uint64_t checksum = world_checksum(watcher.world);
    *returns += watcher.returns;
    world_destroy(watcher.world);
    free(watcher.traces);
    return checksum;
}

static Scenario builtin(const char *name, uint64_t seed)
{
    Scenario scenario;
    Error error;
    assert_true(scenario_builtin(&scenario, name, seed, &error));
    scenario_transform(&scenario, (int)(seed % 4), seed / 4 % 2);
    return scenario;
}

/* THRONG_TEST_SEEDS asks for a longer search. */
static uint64_t seeds(uint64_t usual)
{
    const char *asked = getenv("THRONG_TEST_SEEDS");
    return asked ? strtoull(asked, NULL, 10) : usual;
}

static void views_that_move_and_jump_see_nothing_amiss_in_random_rooms(void **state)
{
    (void)state;
    int returns = 0;
    for (uint64_t seed = 1; seed <= seeds(4); seed++) {
        Scenario scenario = {0};
        scene_random_rooms(&scenario, seed);
        watch(&scenario, seed, 800, NULL, &returns);
    }
    assert_between(returns, 50, INFINITY);
}

static void nor_in_a_town_a_corridor_a_door_or_on_a_bridge(void **state)
{
    (void)state;
    const char *names[] = {"wander-town-200", "two-way-corridor", "crowded-door",
                           "one-wide-bridge"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        int returns = 0;
        for (uint64_t seed = 1; seed <= seeds(1); seed++) {
            Scenario scenario = builtin(names[i], seed);
            watch(&scenario, seed, 900, NULL, &returns);
        }
        assert_between(returns, 5, INFINITY);
    }
}

static void the_same_views_give_the_same_checksum_on_any_number_of_threads(void **state)
{
    (void)state;
    Jobs *jobs = jobs_create(2);
    uint64_t checksums[3];
    int returns = 0;
    for (int i = 0; i < 3; i++) {
        Scenario scenario = builtin("wander-town-300", 1);
        checksums[i] = watch(&scenario, i < 2 ? 1 : 2, 200, i == 1 ? jobs : NULL, &returns);
    }
    assert_true(checksums[0] == checksums[1] && checksums[0] != checksums[2]);
    jobs_destroy(jobs);
}

/* The view is on for one frame in each period; for good with a period of 1, and never with 0. */
static double mean_arrival(const char *name, uint64_t seed, int period)
{
    Scenario scenario = builtin(name, seed);
    WorldDef def = world_def_default();
    def.scenario = &scenario;
    def.detail = DETAIL_PROXY;
    World *world = world_create(&def, &(Error){0});
    for (int frame = 0; world_stats(world).busy > 0; frame++) {
        assert_between(frame, 0, 6000);
        drive_view(world, 0, box_around(vec(0, period && frame % period == 0 ? 0 : 900), 200));
        world_step(world);
    }
    double sum = 0;
    for (AgentId id = 0; id < scenario.agents.count; id++)
        sum += (double)world_agent(world, id).arrival_frame / (double)scenario.agents.count;
    world_destroy(world);
    scenario_free(&scenario);
    return sum * FRAME;
}

static double over_seeds(const char *name, int period)
{
    return (mean_arrival(name, 1, period) + mean_arrival(name, 2, period) +
            mean_arrival(name, 3, period)) /
           3;
}

static void flicking_a_view_speeds_no_one_up(void **state)
{
    (void)state;
    const char *names[] = {"open-100", "crowded-door"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double unseen = over_seeds(names[i], 0), seen = over_seeds(names[i], 1);
        const int periods[] = {24, 70, 150};
        for (size_t k = 0; k < COUNT_OF(periods); k++)
            assert_between(over_seeds(names[i], periods[k]), 0.97 * fmin(unseen, seen),
                           1.25 * fmax(unseen, seen));
    }
}

static void nor_a_lone_walker_by_as_much_as_a_frame(void **state)
{
    (void)state;
    for (int period = 18; period < 60; period += 5) {
        Scenario scenario = {0};
        scene_add_walker(&scenario, vec(0, 0), vec(100.5f, 0), 0.3f, 1.25f);
        World *world = drive_create(&scenario, DETAIL_PROXY, NULL);
        int frames = 0;
        for (; world_stats(world).busy > 0; frames++) {
            drive_view(world, 0, box_around(vec(0, frames % period ? 900 : 0), 200));
            world_step(world);
        }
        assert_between((float)frames * FRAME, 80, 83);
        world_destroy(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(views_that_move_and_jump_see_nothing_amiss_in_random_rooms),
        cmocka_unit_test(nor_in_a_town_a_corridor_a_door_or_on_a_bridge),
        cmocka_unit_test(the_same_views_give_the_same_checksum_on_any_number_of_threads),
        cmocka_unit_test(flicking_a_view_speeds_no_one_up),
        cmocka_unit_test(nor_a_lone_walker_by_as_much_as_a_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
