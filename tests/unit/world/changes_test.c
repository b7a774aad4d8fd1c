/* Obstacles that come and go, and agents that stand in the way, at both levels of detail. */
#include "driving.h"
#include "space/cells.h"
#include "testing.h"

static const Vec2 NEAR_DOOR[] = {{-0.5f, -1}, {0.5f, -1}, {0.5f, 1}, {-0.5f, 1}};

static Detail detail_of(void **state)
{
    return *(const Detail *)*state;
}

/* A closed yard, split by a wall with a door at y = 0 and, if asked, one at y = 20. Agent 0
 * crosses. */
static void lay_out_yard(Scenario *scenario, bool far_door)
{
    scene_add_box(scenario, -31, -11, 31, -10);
    scene_add_box(scenario, -31, 30, 31, 31);
    scene_add_box(scenario, -31, -10, -30, 30);
    scene_add_box(scenario, 30, -10, 31, 30);
    scene_add_box(scenario, -0.5f, -10, 0.5f, -1);
    scene_add_box(scenario, -0.5f, 1, 0.5f, far_door ? 19 : 30);
    scene_add_box(scenario, -0.5f, 21, 0.5f, 30);
    scene_add_walker(scenario, vec(-12, 0), vec(12, 0), 0.3f, 1.3f);
}

static ObstacleId shut_near_door(World *world)
{
    Shape door = {.vertices = NEAR_DOOR, .vertex_count = 4};
    return drive(world, (Command){COMMAND_ADD_OBSTACLE, .add_obstacle = door});
}

/* The y at which agent 0 passes the wall. */
static float crossing_place(World *world, bool flicks)
{
    for (int frame = 0; drive_position(world, 0).x < 0; frame++) {
        assert_between(frame, 0, 2000);
        if (flicks)
            drive_view(world, 0, box_around(vec(0, frame % 70 ? 900 : 0), 50));
        world_step(world);
    }
    return drive_position(world, 0).y;
}

static void a_shut_door_sends_agents_to_another_until_it_opens(void **state)
{
    for (int reopens = 0; reopens < 2; reopens++) {
        Scenario scenario = {0};
        lay_out_yard(&scenario, true);
        World *world = drive_create(&scenario, detail_of(state), NULL);
        drive_for(world, 4);
        ObstacleId door = shut_near_door(world);
        drive_for(world, 2);
        if (reopens)
            drive(world, (Command){COMMAND_REMOVE_OBSTACLE, .remove_obstacle = door});
        assert_between(crossing_place(world, false), reopens ? -1 : 19, reopens ? 1 : 21);
        drive_to_end(world, 40);
        assert_int_equal(world_agent(world, 0).goals_missed, 0);
        assert_int_equal(world_agent(world, 0).collisions.count, 0);
        world_destroy(world);
    }
}

static void an_obstacle_off_everyones_way_changes_no_step(void **state)
{
    uint64_t checksums[2];
    for (int adds = 0; adds < 2; adds++) {
        Scenario scenario = {0};
        lay_out_yard(&scenario, true);
        World *world = drive_create(&scenario, detail_of(state), NULL);
        drive_for(world, 2);
        if (adds)
            drive(world, (Command){COMMAND_ADD_OBSTACLE,
                                   .add_obstacle = {.centre = {20, 20}, .radius = 2}});
        drive_to_end(world, 40);
        checksums[adds] = world_checksum(world);
        world_destroy(world);
    }
    assert_true(checksums[0] == checksums[1]);
}

static void those_under_a_new_obstacle_are_moved_just_clear_of_it(void **state)
{
    Scenario scenario = {0};
    lay_out_yard(&scenario, true);
    drive_add_stander(&scenario, vec(0.1f, 0.4f), 0.3f, false);
    drive_add_stander(&scenario, vec(-0.2f, -0.4f), 0.3f, true);
    World *world = drive_create(&scenario, detail_of(state), NULL);
    shut_near_door(world);
    assert_between(drive_position(world, 1).x, 0.8, 1.1);
    assert_between(drive_position(world, 2).x, -1.1, -0.8);

    Shape yard = {.centre = {-15, 10}, .radius = 60};
    ObstacleId limit = obstacles_id_limit(world_obstacles(world));
    Error error;
    assert_false(
        world_apply(world, &(Command){COMMAND_ADD_OBSTACLE, .add_obstacle = yard}, NULL, &error));
    assert_int_equal(error.code, ERROR_STATE);
    assert_int_equal(obstacles_id_limit(world_obstacles(world)), limit);
    assert_true(drive_position(world, 0).x == -12);
    assert_false(world_apply(world, &(Command){COMMAND_REMOVE_OBSTACLE, .remove_obstacle = 99},
                             NULL, &error));
    assert_int_equal(error.code, ERROR_NOT_FOUND);
    world_destroy(world);
}

static World *create_guarded_yard(Detail detail, bool far_door, bool holds)
{
    Scenario scenario = {0};
    lay_out_yard(&scenario, far_door);
    drive_add_stander(&scenario, vec(0, 0.5f), 0.45f, holds);
    drive_add_stander(&scenario, vec(0, -0.5f), 0.45f, holds);
    return drive_create(&scenario, detail, NULL);
}

static void guards_who_hold_a_door_are_walked_round_and_others_step_aside(void **state)
{
    for (int holds = 0; holds < 2; holds++) {
        World *world = create_guarded_yard(detail_of(state), true, holds);
        assert_between(crossing_place(world, true), holds ? 19 : -1, holds ? 21 : 1);
        world_destroy(world);
    }
}

static void with_no_other_way_an_agent_waits_until_the_guards_go(void **state)
{
    World *world = create_guarded_yard(detail_of(state), false, true);
    for (int frame = 0; frame < 800; frame++) {
        drive_view(world, 0, box_around(vec(0, frame % 170 ? 900 : 0), 50));
        world_step(world);
        assert_between(drive_position(world, 0).x, -12, -0.5);
    }
    assert_between(drive_position(world, 0).x, -2, -0.5);
    assert_int_equal(world_agent(world, 0).status, AGENT_WALKING);

    drive_order(world, 1, (Goal){GOAL_SEEK_POINT, 1.3f, INFINITY, .point = {8, 8}});
    drive_to_end(world, 20);
    assert_true(world_agent(world, 0).arrival_frame != FRAME_NEVER);
    world_destroy(world);
}

static void a_line_of_those_who_hold_is_passed_at_its_end(void **state)
{
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(-6, 0), vec(6, 0), 0.3f, 1.3f);
    for (int i = -8; i <= 12; i++)
        drive_add_stander(&scenario, vec(0, 0.7f * (float)i), 0.3f, true);
    World *world = drive_create(&scenario, detail_of(state), NULL);
    assert_between(crossing_place(world, false), -7.5, -6.1);
    assert_between((double)world_frame(world).number * 0.05, 6, 9);
    world_destroy(world);
}

static void those_who_hold_still_gather_at_one_point(void **state)
{
    Scenario scenario = {0};
    for (int i = 0; i < 12; i++)
        scene_add_walker(&scenario, vec(-8 - 3 * (float)i, 0), vec(0, 0), 0.3f, 1.3f)
            ->params.holds = true;
    World *world = drive_create(&scenario, detail_of(state), NULL);
    drive_to_end(world, 90);
    for (AgentId id = 0; id < 12; id++)
        assert_int_equal(world_agent(world, id).goals_missed, 0);
    world_destroy(world);
}

static void a_large_group_is_walked_round_and_not_through(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(-15, 0.2f), vec(15, 0), 0.3f, 1.3f);
    for (int row = -4; row <= 4; row++)
        for (int column = -4; column <= 4; column++)
            drive_add_stander(&scenario, vec(0.9f * (float)column, 0.9f * (float)row), 0.3f, false);
    World *world = drive_create(&scenario, DETAIL_FULL, NULL);
    assert_between(fabsf(crossing_place(world, false)), 4.2, 7);
    drive_to_end(world, 15);
    for (AgentId id = 1; id < world_stats(world).agents; id++)
        assert_true(world_agent(world, id).tally.energy == 0);
    world_destroy(world);
}

static void a_path_shows_the_world_as_it_stands_and_changes_nothing(void **state)
{
    uint64_t checksums[2];
    for (int asks = 0; asks < 2; asks++) {
        World *world = create_guarded_yard(detail_of(state), true, true);
        const float radii[] = {0.3f, 0.11f};
        for (size_t i = 0; asks && i < COUNT_OF(radii); i++) {
            Path path;
            assert_true(ground_path(world_ground(world),
                                    &(RouteRequest){{-12, 0}, {12, 0}, radii[i]}, &path,
                                    &(Error){0}));
            assert_between(path.length, 45, 47);
        }
        drive_to_end(world, 60);
        checksums[asks] = world_checksum(world);
        world_destroy(world);
    }
    assert_true(checksums[0] == checksums[1]);
}

int main(void)
{
    static Detail full = DETAIL_FULL, proxy = DETAIL_PROXY;
#define AT_BOTH_LEVELS(test)                                                                       \
    cmocka_unit_test_prestate(test, &full), cmocka_unit_test_prestate(test, &proxy)
    const struct CMUnitTest tests[] = {
        AT_BOTH_LEVELS(a_shut_door_sends_agents_to_another_until_it_opens),
        AT_BOTH_LEVELS(an_obstacle_off_everyones_way_changes_no_step),
        AT_BOTH_LEVELS(those_under_a_new_obstacle_are_moved_just_clear_of_it),
        AT_BOTH_LEVELS(guards_who_hold_a_door_are_walked_round_and_others_step_aside),
        AT_BOTH_LEVELS(with_no_other_way_an_agent_waits_until_the_guards_go),
        AT_BOTH_LEVELS(a_line_of_those_who_hold_is_passed_at_its_end),
        AT_BOTH_LEVELS(those_who_hold_still_gather_at_one_point),
        AT_BOTH_LEVELS(a_path_shows_the_world_as_it_stands_and_changes_nothing),
        cmocka_unit_test(a_large_group_is_walked_round_and_not_through),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
