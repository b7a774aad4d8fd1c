/* How agents walk by the built-in model. */
#include "testing.h"

#include <string.h>

#include "base/simd.h"
#include "scenes.h"
#include "steer/learned/learned.h"

#define JAM_SECONDS 120.0f

static WorldDef learned(void)
{
    WorldDef def = world_def_default();
    def.steering = "learned";
    return def;
}

static World *start_builtin(WorldDef def, const char *name)
{
    Scenario scenario;
    Error error;
    assert_true(scenario_builtin(&scenario, name, def.seed, &error));
    return scene_start(def, &scenario);
}

static void assert_ends_clean(World *world)
{
    Outcome outcome = scene_run(world, JAM_SECONDS);
    assert_int_equal(outcome.arrived, outcome.agents);
    assert_int_equal(outcome.collisions, 0);
    world_destroy(world);
}

static void a_free_agent_puts_its_feet_down_in_turn_beside_a_straight_path(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(0, 0), vec(40, 0), 0.4f, 1.2f);
    World *world = scene_start(learned(), &scenario);
    assert_null(world_footstep(world, 0));
    for (int frame = 0; frame < 40; frame++)
        world_step(world);

    for (int i = 0; i < 20; i++) {
        Footstep last = *world_footstep(world, 0);
        while (world_footstep(world, 0)->lift_frame == last.lift_frame) {
            assert_between(vec_distance(world_agent(world, 0).velocity, vec(1.2f, 0)), 0, 1e-4);
            world_step(world);
        }
        const Footstep *next = world_footstep(world, 0);
        assert_int_equal(next->foot, !last.foot);
        assert_int_equal(next->lift_frame, last.land_frame);
        assert_int_equal(next->cause, FOOTSTEP_BEST);
        assert_between(next->place.x - last.place.x, 0.5, 0.7);
        assert_between(next->place.y * (next->foot == FOOT_LEFT ? 1 : -1), 0.05, 0.2);
        assert_between(last.place.x - world_agent(world, 0).position.x, -0.07, 0.07);
    }
    world_destroy(world);
}

static void a_step_that_fails_the_check_gives_way_to_the_next_best_and_then_to_a_stop(void **state)
{
    (void)state;
    const LearnedParameters parameters = {.confidence = 0.12f, .tries = 3};
    Scores scores = {STEP_COUNT, {[4] = 9000, [2] = 8000, [7] = 7000, [1] = 6000}};
    const struct {
        uint32_t unsafe;
        StepChoice expected;
    } cases[] = {
        {0, {4, FOOTSTEP_BEST}},
        {1 << 4, {2, FOOTSTEP_NEXT_BEST}},
        {1 << 4 | 1 << 2, {7, FOOTSTEP_NEXT_BEST}},
        {1 << 4 | 1 << 2 | 1 << 7, {STEP_STAND, FOOTSTEP_STOP}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        StepChoice choice = policy_choose(&parameters, &scores, ~cases[i].unsafe);
        assert_int_equal(choice.step, cases[i].expected.step);
        assert_int_equal(choice.cause, cases[i].expected.cause);
    }
    const Scores unsure = {STEP_COUNT, {[4] = 100}};
    assert_int_equal(policy_choose(&parameters, &unsure, UINT32_MAX).cause, FOOTSTEP_STOP);
}

static void the_papers_method_takes_the_best_step_unchecked_and_stops_only_when_unsure(void **state)
{
    (void)state;
    const LearnedParameters parameters = {.confidence = 0.12f, .tries = 4, .paper = 1};
    const Scores sure = {STEP_COUNT, {[4] = 9000, [2] = 8000}}, unsure = {STEP_COUNT, {[4] = 100}};
    assert_int_equal(policy_choose(&parameters, &sure, 0).step, 4);
    assert_int_equal(policy_choose(&parameters, &unsure, UINT32_MAX).step, STEP_STAND);
}

static void every_small_case_is_solved(void **state)
{
    (void)state;
    BuiltinInfo info;
    for (size_t i = 0; scenario_builtin_info(i, &info); i++)
        if (strcmp(info.category, "small") == 0)
            assert_ends_clean(start_builtin(learned(), info.name));
}

static void mixed_crowds_get_through_narrow_rooms(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        Scenario scenario = {0};
        scene_random_rooms(&scenario, seed);
        assert_ends_clean(scene_start(learned(), &scenario));
    }
}

static void an_agent_gets_through_any_gap_that_its_route_takes(void **state)
{
    (void)state;
    for (int spare = 2; spare < 40; spare += 3) {
        Scenario scenario = {0};
        scene_add_box(&scenario, 0, -3, 1, -0.5f);
        scene_add_box(&scenario, 0.2f, 0.5f + 0.001f * spare, 1.2f, 3);
        scene_add_walker(&scenario, vec(-4, 0.3f), vec(5, 0), 0.5f, 1.3f);
        assert_ends_clean(scene_start(learned(), &scenario));
    }
}

static uint32_t collisions_unguarded(WorldDef def, const char *reflex, const char *confidence)
{
    const Setting settings[] = {{"learned.reflex", reflex}, {"learned.confidence", confidence}};
    def.settings = settings;
    def.setting_count = COUNT_OF(settings);
    def.guard = false;
    World *world = start_builtin(def, "town-200");
    Outcome outcome = scene_run(world, JAM_SECONDS);
    assert_int_equal(outcome.arrived, outcome.agents);
    world_destroy(world);
    return outcome.collisions;
}

static void without_the_guard_collisions_are_rare(void **state)
{
    (void)state;
    assert_between(collisions_unguarded(learned(), "on", "0.12"), 0, 10);
}

/* Without trees the steps are tried in their order, straight on first. */
static void without_guard_or_reflex_the_trees_collide_far_less_than_the_check_alone(void **state)
{
    (void)state;
    WorldDef untrained = learned();
    void *file = model_write(&(Model){.contexts.classes = 1, .note = ""}, &untrained.model_size);
    untrained.model = file;
    uint32_t with_trees = collisions_unguarded(learned(), "off", "0.12");
    assert_between(collisions_unguarded(untrained, "off", "0"), 3 * with_trees + 1, INFINITY);
    free(file);
}

static uint64_t checksum_with(int threads)
{
    WorldDef def = learned();
    def.jobs = jobs_create(threads);
    World *world = start_builtin(def, "town-600");
    for (int frame = 0; frame < 100; frame++)
        world_step(world);
    uint64_t checksum = world_checksum(world);
    world_destroy(world);
    jobs_destroy(def.jobs);
    return checksum;
}

static void a_run_is_the_same_on_any_threads_and_instruction_set(void **state)
{
    (void)state;
    uint64_t expected = checksum_with(3);
    Error error;
    for (Simd simd = 0; simd < SIMD_COUNT; simd++)
        if (simd_choose(simd_name(simd), &error))
            assert_true(checksum_with(1) == expected);
    assert_true(simd_choose(NULL, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_free_agent_puts_its_feet_down_in_turn_beside_a_straight_path),
        cmocka_unit_test(a_step_that_fails_the_check_gives_way_to_the_next_best_and_then_to_a_stop),
        cmocka_unit_test(
            the_papers_method_takes_the_best_step_unchecked_and_stops_only_when_unsure),
        cmocka_unit_test(every_small_case_is_solved),
        cmocka_unit_test(mixed_crowds_get_through_narrow_rooms),
        cmocka_unit_test(an_agent_gets_through_any_gap_that_its_route_takes),
        cmocka_unit_test(without_the_guard_collisions_are_rare),
        cmocka_unit_test(without_guard_or_reflex_the_trees_collide_far_less_than_the_check_alone),
        cmocka_unit_test(a_run_is_the_same_on_any_threads_and_instruction_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
