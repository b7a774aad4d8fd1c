/* All that can be done with an agent can be done with one that no view shows. */
#include "driving.h"
#include "space/cells.h"
#include "testing.h"

static Goal goal_of(GoalKind kind, Vec2 point, float duration)
{
    return (Goal){kind, 1.3f, duration, .point = point};
}

static void an_unseen_agent_arrives_without_being_stepped(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_box(&scenario, 10, -20, 12, 20);
    scene_add_walker(&scenario, vec(0, 0), vec(30, 0), 0.3f, 1.25f);
    World *world = drive_create(&scenario, DETAIL_PROXY, NULL);
    float shortest = hypotf(10, 20) + 2 + hypotf(18, 20) - 0.5f;
    assert_between(drive_to_end(world, 60) * 1.25f, shortest, shortest + 1.5);

    Frame frame = world_frame(world);
    assert_int_equal(frame.events[0].kind, EVENT_ARRIVED);
    assert_between(vec_distance(frame.events[0].position, vec(30, 0)), 0.43, 0.5);
    assert_int_equal(world_agent(world, 0).arrival_frame, frame.number);
    assert_int_equal(world_stats(world).agent_steps, 0);
    assert_true(world_stats(world).had_proxy_time);
    world_destroy(world);
}

static Vec2 end_of_goal(Goal goal, Detail detail, float *seconds)
{
    Scenario scenario = {0};
    drive_add_stander(&scenario, vec(0, 0), 0.3f, false);
    scene_add_walker(&scenario, vec(2, 3), vec(2, 19), 0.3f, 0.8f);
    scene_add_box(&scenario, -40, -2, -20, 2);
    World *world = drive_create(&scenario, detail, NULL);
    drive_order(world, 0, goal);
    for (*seconds = 0; world_agent(world, 0).status == AGENT_WALKING; *seconds += 0.05f) {
        assert_between(*seconds, 0, 60);
        world_step(world);
    }
    Vec2 end = drive_position(world, 0);
    world_destroy(world);
    return end;
}

static void every_kind_of_goal_ends_where_and_when_it_does_at_full_detail(void **state)
{
    (void)state;
    const Goal goals[] = {
        goal_of(GOAL_SEEK_POINT, vec(-45, 1), INFINITY),
        goal_of(GOAL_SEEK_POINT, vec(-22, 0.5f), INFINITY), /* in the wall */
        {GOAL_SEEK_BOX, 1.3f, INFINITY, .box = {{10, 5}, {20, 9}}},
        {GOAL_SEEK_AGENT, 1.3f, INFINITY, .agent = 1},
        goal_of(GOAL_SEEK_GROUP, vec(5, -20), INFINITY),
        goal_of(GOAL_FLEE_POINT, vec(0, 1), 10),
        {GOAL_FLEE_AGENT, 1.3f, 10, .agent = 1},
        goal_of(GOAL_FLOW, vec(1, -1), 10),
        goal_of(GOAL_FOLLOW_CROWD, vec(0, 0), 4),
        {GOAL_WANDER, 1.3f, 8, .box = {{20, -30}, {40, -10}}},
        goal_of(GOAL_IDLE, vec(0, 0), 3),
    };
    for (size_t i = 0; i < COUNT_OF(goals); i++) {
        float seen, unseen;
        Vec2 end = end_of_goal(goals[i], DETAIL_FULL, &seen);
        assert_between(vec_distance(end_of_goal(goals[i], DETAIL_PROXY, &unseen), end), 0, 1);
        assert_between(unseen - seen, -1, 1);
    }
}

static void agents_spawn_and_are_removed_at_the_level_of_their_place(void **state)
{
    (void)state;
    Scenario scenario = {0};
    World *world = drive_create(&scenario, DETAIL_PROXY, NULL);
    drive_view(world, 0, box_around(vec(0, 0), 10));
    AgentDef defs[] = {agent_def_default(), agent_def_default()};
    defs[1].position = vec(50, 0);
    drive(world, (Command){COMMAND_SPAWN, .spawn = {defs, 2}});
    assert_true(world_agent(world, 0).steered && !world_agent(world, 1).steered);

    drive(world, (Command){COMMAND_SPAWN, .spawn = {&defs[1], 1}});
    drive_for(world, 1);
    assert_int_equal(world_agent(world, 2).status, AGENT_PENDING);
    drive(world, (Command){COMMAND_REMOVE, .agents = &(AgentId){1}, .agent_count = 1});
    drive_for(world, 1);
    assert_int_equal(world_agent(world, 2).status, AGENT_STOPPED);

    drive_view(world, 0, box_around(vec(50, 0), 1));
    drive_for(world, 2);
    assert_int_equal(world_frame(world).count, 1);
    assert_int_equal(world_frame(world).id[0], 2);
    assert_true(drive_position(world, 2).x == 50 && drive_position(world, 1).x == 50);
    world_destroy(world);
}

static void those_sent_to_one_point_stand_side_by_side_around_it(void **state)
{
    (void)state;
    Scenario scenario = {0};
    for (int i = 0; i < 60; i++)
        scene_add_walker(&scenario, vec(-40 - (float)i, (float)(i % 7)), vec(3, 4), 0.3f, 1.3f);
    World *world = drive_create(&scenario, DETAIL_PROXY, NULL);
    drive_to_end(world, 200);
    for (AgentId id = 0; id < 60; id++) {
        assert_between(vec_distance(drive_position(world, id), vec(3, 4)), 0, 4);
        for (AgentId other = 0; other < id; other++)
            assert_between(vec_distance(drive_position(world, id), drive_position(world, other)),
                           0.599, 8);
    }
    world_destroy(world);
}

static void no_two_ever_meet_on_a_bridge_too_narrow_for_it(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_box(&scenario, -5, 0.4f, 5, 90);
    scene_add_box(&scenario, -5, -90, 5, -0.4f);
    for (int i = 0; i < 120; i++) {
        float side = i % 2 ? 1 : -1, x = 8 + (float)i / 3;
        scene_add_walker(&scenario, vec(side * x, (float)(i % 9 - 4)), vec(-side * x, 9), 0.25f,
                         1.3f);
    }
    World *world = drive_create(&scenario, DETAIL_PROXY, NULL);
    AgentSamples on_it = {0};
    int turns = 0;
    for (float way = 0; world_stats(world).busy > 0; world_step(world)) {
        assert_between((double)world_frame(world).number, 0, 20000);
        on_it.count = 0;
        world_within(world, (Box){{-4.9f, -1}, {4.9f, 1}}, &on_it);
        for (size_t i = 0; i < on_it.count; i++)
            assert_int_equal(on_it.items[i].id % 2, on_it.items[0].id % 2);
        if (on_it.count > 0 && on_it.items[0].velocity.x * way <= 0) {
            way = on_it.items[0].id % 2 ? -1 : 1;
            turns++;
        }
    }
    assert_between(turns, 3, 20); /* neither side waits for all of the other, nor goes one by one */
    ARRAY_FREE(&on_it);
    world_destroy(world);
}

static void the_events_of_its_time_in_the_proxy_trace_an_agents_way(void **state)
{
    (void)state;
    enum {
        AGENTS = 150,
        FRAMES = 1200
    };
    Scenario scenario;
    assert_true(scenario_builtin(&scenario, "town-150", 1, &(Error){0}));
    World *world = drive_create(&scenario, DETAIL_PROXY, NULL);
    static Vec2 truth[FRAMES][AGENTS];
    int since[AGENTS] = {0}, legs = 0;
    bool unseen[AGENTS];
    for (AgentId id = 0; id < AGENTS; id++) {
        truth[0][id] = drive_position(world, id);
        unseen[id] = true;
    }
    drive_view(world, 0, box_around(vec(0, 0), 5));
    for (int now = 1; now < FRAMES; now++) {
        world_step(world);
        for (AgentId id = 0; id < AGENTS; id++)
            truth[now][id] = drive_position(world, id);
        Frame frame = world_frame(world);
        for (const Event *event = frame.events; event < frame.events + frame.event_count; event++) {
            AgentId id = event->agent;
            int start = since[id];
            for (int then = start; unseen[id] && event->kind != EVENT_PROMOTED && then < now;
                 then++) {
                float share = (float)(then - start) / (float)(now - start);
                Vec2 traced = vec_lerp(truth[start][id], event->position, share);
                assert_between(vec_distance(traced, truth[then][id]), 0,
                               0.15 + 0.1 * vec_distance(truth[start][id], event->position));
            }
            legs += unseen[id];
            since[id] = now;
            unseen[id] =
                event->kind == EVENT_DEMOTED || (unseen[id] && event->kind != EVENT_PROMOTED);
        }
        for (AgentId id = 0; id < AGENTS; id++)
            assert_int_equal(unseen[id], !world_agent(world, id).steered);
    }
    assert_between(legs, 2 * AGENTS, 20 * AGENTS);
    world_destroy(world);
}

static void more_orders_than_a_frame_can_plan_are_carried_out_in_the_next(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_box(&scenario, 10, -1, 11, 200);
    for (int i = 0; i < 100; i++)
        scene_add_walker(&scenario, vec(0, (float)i), vec(20, (float)i), 0.3f, 1.3f);
    WorldDef def = world_def_default();
    def.scenario = &scenario;
    def.detail = DETAIL_PROXY;
    def.settings = &(Setting){"proxy.plans", "30"};
    def.setting_count = 1;
    World *world = world_create(&def, &(Error){0});
    for (int frame = 1; frame <= 4; frame++) {
        world_step(world);
        int walking = 0;
        for (AgentId id = 0; id < 100; id++)
            walking += drive_position(world, id).x > 0;
        assert_int_equal(walking, frame < 4 ? 30 * frame : 100);
    }
    world_destroy(world);
    scenario_free(&scenario);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unseen_agent_arrives_without_being_stepped),
        cmocka_unit_test(every_kind_of_goal_ends_where_and_when_it_does_at_full_detail),
        cmocka_unit_test(agents_spawn_and_are_removed_at_the_level_of_their_place),
        cmocka_unit_test(those_sent_to_one_point_stand_side_by_side_around_it),
        cmocka_unit_test(no_two_ever_meet_on_a_bridge_too_narrow_for_it),
        cmocka_unit_test(the_events_of_its_time_in_the_proxy_trace_an_agents_way),
        cmocka_unit_test(more_orders_than_a_frame_can_plan_are_carried_out_in_the_next),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
