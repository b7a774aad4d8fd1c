/* An order to a large crowd reaches its agents over several frames. */
#include "driving.h"
#include "testing.h"
#include "world/checkpoint.h"

enum {
    SIDE = 32,
    AGENTS = SIDE * SIDE,
    AT_ONCE = 256
};

static WorldDef define(const char *ripple, Setting *setting)
{
    *setting = (Setting){"steer.ripple", ripple};
    WorldDef def = world_def_default();
    def.agents_stay = true;
    def.settings = setting;
    def.setting_count = ripple != NULL;
    return def;
}

static World *create_standers(WorldDef def)
{
    Scenario scenario = {0};
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++)
            drive_add_stander(&scenario, vec(5 * (float)column, 5 * (float)row), 0.3f, false);
    return scene_start(def, &scenario);
}

static Goal seek(Vec2 point)
{
    return (Goal){GOAL_SEEK_POINT, 1.3f, INFINITY, .point = point};
}

static void order_all(World *world, const Goal *goals, uint32_t count)
{
    AgentId ids[AGENTS];
    for (AgentId id = 0; id < AGENTS; id++)
        ids[id] = id;
    Order order = {ids, AGENTS, goals, count, false, false};
    drive(world, (Command){COMMAND_ORDER, .order = {&order, 1}});
}

static int count_moving(const World *world)
{
    int moving = 0;
    for (AgentId id = 0; id < AGENTS; id++)
        moving += vec_length(world_agent(world, id).velocity) > 0;
    return moving;
}

static void a_large_order_is_taken_up_in_turns(void **state)
{
    (void)state;
    World *world = create_standers(define(NULL, &(Setting){0}));
    Goal goal = seek(vec(1000, 0));
    order_all(world, &goal, 1);
    assert_int_equal(world_stats(world).busy, AGENTS);
    for (int frame = 1; frame <= AGENTS / AT_ONCE; frame++) {
        world_step(world);
        assert_int_equal(count_moving(world), frame * AT_ONCE);
    }
    world_destroy(world);
}

static void repeating_an_order_costs_no_one_its_turn(void **state)
{
    (void)state;
    World *world = create_standers(define(NULL, &(Setting){0}));
    Goal goal = seek(vec(1000, 0));
    for (int frame = 0; frame < AGENTS / AT_ONCE; frame++) {
        order_all(world, &goal, 1);
        world_step(world);
    }
    assert_int_equal(count_moving(world), AGENTS);
    world_destroy(world);
}

static void directions_and_a_ripple_of_nothing_take_effect_at_once(void **state)
{
    (void)state;
    const Goal goals[] = {{GOAL_FLOW, 1.3f, INFINITY, .point = {1, 0}}, seek(vec(1000, 0))};
    for (int i = 0; i < 2; i++) {
        World *world = create_standers(define(i ? "0" : NULL, &(Setting){0}));
        order_all(world, &goals[i], 1);
        world_step(world);
        assert_int_equal(count_moving(world), AGENTS);
        world_destroy(world);
    }
}

static void a_stop_overtakes_an_order_that_waits(void **state)
{
    (void)state;
    World *world = create_standers(define(NULL, &(Setting){0}));
    Goal goal = seek(vec(1000, 0));
    order_all(world, &goal, 1);
    order_all(world, NULL, 0);
    drive_for(world, 1);
    assert_int_equal(count_moving(world), 0);
    assert_int_equal(world_stats(world).busy, 0);
    world_destroy(world);
}

static void reaching_the_old_goal_does_not_count_for_the_new(void **state)
{
    (void)state;
    World *world = create_standers(define(NULL, &(Setting){0}));
    AgentId last = AGENTS - 1;
    drive_order(world, last, seek(drive_position(world, last)));
    Goal goal = seek(vec(1000, 0));
    order_all(world, &goal, 1);
    drive_for(world, 1);
    assert_int_equal(world_agent(world, last).goals_left, 1);
    assert_true(world_agent(world, last).velocity.x > 1);
    world_destroy(world);
}

static void a_checkpoint_keeps_the_turns(void **state)
{
    (void)state;
    Setting setting;
    WorldDef def = define(NULL, &setting);
    World *world = create_standers(def);
    const Goal goals[] = {seek(vec(1000, 0)), seek(vec(0, 0))};
    order_all(world, goals, 2);
    Serializer saved = {0};
    world_save_exact(world, &saved);
    Serializer reading = serializer_reading(saved.bytes, saved.size);
    World *copy = world_restore_exact(&def, &reading, &(Error){0});
    assert_non_null(copy);
    World *both[] = {world, copy};
    for (int i = 0; i < 2; i++) {
        drive_order(both[i], 0, seek(vec(0, 500)));
        drive_for(both[i], 1);
    }
    assert_true(world_checksum(copy) == world_checksum(world));
    world_destroy(copy);
    world_destroy(world);
    free(saved.bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_order_is_taken_up_in_turns),
        cmocka_unit_test(repeating_an_order_costs_no_one_its_turn),
        cmocka_unit_test(directions_and_a_ripple_of_nothing_take_effect_at_once),
        cmocka_unit_test(a_stop_overtakes_an_order_that_waits),
        cmocka_unit_test(reaching_the_old_goal_does_not_count_for_the_new),
        cmocka_unit_test(a_checkpoint_keeps_the_turns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
