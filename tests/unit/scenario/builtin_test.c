/* The built-in scenarios, and through them the sampling of random values. */
#include <string.h>

#include "base/random.h"
#include "reading.h"

static uint64_t mix_point(uint64_t hash, Vec2 point)
{
    uint64_t bits;
    memcpy(&bits, &point, sizeof bits);
    return random_mix(hash + bits);
}

static uint64_t checksum(const char *name, uint64_t seed)
{
    Scenario scenario = read_builtin(name, seed);
    uint64_t hash = 0;
    for (size_t i = 0; i < scenario.agents.count; i++) {
        const AgentDef *agent = &scenario.agents.items[i];
        hash = mix_point(mix_point(hash, agent->position), agent->direction);
        hash = mix_point(hash, agent->goals->point);
    }
    scenario_free(&scenario);
    return hash;
}

static void every_case_starts_free_of_overlap_and_says_what_passing_takes(void **state)
{
    (void)state;
    BuiltinInfo info;
    int suite = 0;
    for (size_t i = 0; scenario_builtin_info(i, &info); i++) {
        if (strcmp(info.category, "load") == 0)
            continue;
        Scenario scenario = read_builtin(info.name, 1);
        assert_string_equal(scenario.name, info.name);
        assert_string_equal(scenario.description, info.description);
        if (!(least_gap(&scenario) > 0))
            fail_msg("%s starts overlapped", info.name);
        assert_true(scenario.constraints.count > 0 && scenario.warnings.count == 0);
        suite += strcmp(info.category, "people") != 0;
        scenario_free(&scenario);
    }
    assert_int_equal(suite, 56 + 1);
}

static void the_loads_have_their_stated_size(void **state)
{
    (void)state;
    Scenario open = read_builtin("open-400", 1), town = read_builtin("town-1000", 1);
    assert_point(open.bounds.max, 20, 20);
    assert_int_equal(open.agents.count, 400);
    assert_point(town.bounds.min, -80, -80);
    assert_int_equal(town.obstacles.count, 25);
    assert_point(shape_bounds(town.obstacles.items).min, -70, -70);
    assert_true(least_gap(&open) > 0 && least_gap(&town) > 0);
    for (size_t i = 0; i < town.agents.count; i++) {
        Vec2 goal = town.agents.items[i].goals->point;
        assert_true(clearance(&town, goal) >= 1 && box_contains(box_grow(town.bounds, -1), goal));
    }
    scenario_free(&open);
    scenario_free(&town);
}

static void wanderers_share_one_goal_that_spans_the_map(void **state)
{
    (void)state;
    Scenario town = read_builtin("wander-town-1000", 1), demo = read_builtin("demo", 1);
    assert_ptr_equal(town.agents.items[0].goals, town.agents.items[999].goals);
    assert_int_equal(town.agents.items->goals->kind, GOAL_WANDER);
    assert_point(town.agents.items->goals->box.max, 80, 80);
    assert_int_equal(demo.agents.count, 2000);
    assert_true(least_gap(&demo) > 0);
    scenario_free(&town);
    scenario_free(&demo);
}

/* Stored runs keep a name and a seed, so these random values may never change. */
static void a_seed_fixes_every_bit(void **state)
{
    (void)state;
    assert_int_equal(checksum("town-500", 1), 0x88332b1d524baa8eu);
    assert_int_equal(checksum("forest", 1), 0x707da4645922743eu);
    assert_int_not_equal(checksum("forest", 1), checksum("forest", 2));
}

static void a_mistyped_name_gets_the_nearest(void **state)
{
    (void)state;
    static const Refusal slips[] = {
        {"oncomming-1", "did you mean oncoming-1?"},
        {"twon-100", "did you mean town-N?"},
        {"bottle", "did you mean bottleneck-squeeze?"},
        {"open-99999999999999999999", "at most 4000000 agents"},
    };
    Scenario scenario;
    Error error;
    for (size_t i = 0; i < COUNT_OF(slips); i++) {
        assert_false(scenario_builtin(&scenario, slips[i].text, 1, &error));
        assert_non_null(strstr(error.message, slips[i].message));
    }
    assert_false(scenario_builtin(&scenario, "zzzzzz", 1, &error));
    assert_string_equal(error.message, "there is no built-in scenario \"zzzzzz\"");
    assert_int_equal(error.code, ERROR_NOT_FOUND);
}

static void a_transform_moves_shared_goals_once(void **state)
{
    (void)state;
    Scenario scenario = read_text("{'obstacles': [{'box': [1, 2, 3, 4]}], 'agents': [{'count': 2,"
                                  " 'at': [7, 8], 'spawn_interval': 1, 'facing': [1, 0],"
                                  " 'goals': [[5, 6], {'seek_box': [0, 0, 1, 2]}]}]}");
    scenario_transform(&scenario, 1, true);
    const AgentDef *agent = &scenario.agents.items[1];
    assert_point(agent->position, -8, -7);
    assert_point(agent->direction, 0, -1);
    assert_point(agent->goals[0].point, -6, -5);
    assert_point(agent->goals[1].box.min, -2, -1);
    assert_point(shape_bounds(scenario.obstacles.items).min, -4, -3);
    scenario_free(&scenario);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_case_starts_free_of_overlap_and_says_what_passing_takes),
        cmocka_unit_test(the_loads_have_their_stated_size),
        cmocka_unit_test(wanderers_share_one_goal_that_spans_the_map),
        cmocka_unit_test(a_seed_fixes_every_bit),
        cmocka_unit_test(a_mistyped_name_gets_the_nearest),
        cmocka_unit_test(a_transform_moves_shared_goals_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
