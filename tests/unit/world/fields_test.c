/* How fields agents deal with walls. steering_test.c has what every module must do. */
#include "testing.h"

#include "scenes.h"

static void a_gap_barely_a_body_wide_is_taken_from_any_side_and_in_a_queue(void **state)
{
    (void)state;
    WorldDef def = world_def_default();
    def.steering = "fields";
    for (int i = 0; i < 12; i++) {
        Scenario scenario = {0};
        scene_add_box(&scenario, -30, 0, 0, 1);
        scene_add_box(&scenario, 1.012f, -0.1f * (float)(i % 3), 30, 1);
        for (int k = 0; k <= i % 4; k++)
            scene_add_walker(&scenario, vec((float)(i - 5), -3 - 1.5f * (float)k), vec(0, 5), 0.5f,
                             1.3f);
        World *world = scene_start(def, &scenario);
        Outcome outcome = scene_run(world, 20);
        assert_int_equal(outcome.arrived, outcome.agents);
        assert_int_equal(outcome.collisions, 0);
        world_destroy(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_gap_barely_a_body_wide_is_taken_from_any_side_and_in_a_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
