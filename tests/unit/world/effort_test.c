/* The measure of effort beyond each agent's lone walk, which tests/bench/quality.c reports. */
#include <string.h>

#include "flows.h"
#include "scenes.h"
#include "testing.h"

static const char *const MODULES[] = {"hybrid", "fields", "learned"};

static Effort measure(const Scenario *scenario, const char *module, float seconds)
{
    WorldDef def = world_def_default();
    def.steering = module;
    Effort effort;
    Error error;
    if (!effort_measure(def, scenario, seconds, &effort, &error))
        fail_msg("%s", error.message);
    return effort;
}

static void a_lone_agent_has_no_excess_even_round_a_wall(void **state)
{
    (void)state;
    Scenario open = {0}, walled = {0};
    scene_add_walker(&open, vec(-8, 0), vec(8, 0), 0.5f, 1.3f);
    scene_add_walker(&walled, vec(-8, 0), vec(8, 0), 0.5f, 1.3f);
    scene_add_box(&walled, -1, -6, 1, 6);
    for (size_t i = 0; i < COUNT_OF(MODULES); i++) {
        Effort straight = measure(&open, MODULES[i], 60), detour = measure(&walled, MODULES[i], 60);
        assert_true(straight.all_arrived && straight.together == straight.alone);
        assert_true(detour.all_arrived && detour.together == detour.alone);
        assert_between(straight.alone, 51,
                       56); /* 15.5 m at the least cost, 3.35 J/kg a metre, is 52 */
        assert_between(detour.alone / straight.alone, 1.25, 1.5);
    }
    assert_false(measure(&open, MODULES[0], 5).all_arrived);
    scenario_free(&open);
    scenario_free(&walled);
}

static void two_who_meet_head_on_have_an_excess_and_two_far_apart_have_none(void **state)
{
    (void)state;
    Scenario meeting = {0}, apart = {0};
    scene_add_walker(&meeting, vec(-2, 0), vec(3, 0), 0.5f, 1.3f);
    scene_add_walker(&meeting, vec(2, 0), vec(-3, 0), 0.5f, 1.3f);
    scene_add_walker(&apart, vec(-2, 0), vec(3, 0), 0.5f, 1.3f);
    scene_add_walker(&apart, vec(2, 50), vec(-3, 50), 0.5f, 1.3f);
    for (size_t i = 0; i < COUNT_OF(MODULES); i++) {
        Effort met = measure(&meeting, MODULES[i], 60), missed = measure(&apart, MODULES[i], 60);
        assert_true(met.all_arrived && missed.all_arrived);
        assert_between(met.together - met.alone, 0.2, 10);
        assert_between(missed.together - missed.alone, -0.01, 0.01);
    }
    scenario_free(&meeting);
    scenario_free(&apart);
}

static void an_agent_that_seeks_another_has_no_lone_walk(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(0, 0), vec(5, 0), 0.5f, 1.3f);
    Goal *goal = (Goal *)scene_add_walker(&scenario, vec(0, 3), vec(0, 0), 0.5f, 1.3f)->goals;
    goal->kind = GOAL_SEEK_AGENT;
    goal->agent = 0;
    Error error;
    assert_false(effort_measure(world_def_default(), &scenario, 60, &(Effort){0}, &error));
    assert_non_null(strstr(error.message, "agent 1 has no lone walk"));
    scenario_free(&scenario);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_agent_has_no_excess_even_round_a_wall),
        cmocka_unit_test(two_who_meet_head_on_have_an_excess_and_two_far_apart_have_none),
        cmocka_unit_test(an_agent_that_seeks_another_has_no_lone_walk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
