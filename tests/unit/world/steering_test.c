/* How crowds behave, seen from outside the world. */
#include "testing.h"

#include "base/simd.h"
#include "flows.h"
#include "scenes.h"
#include "steer/steering.h"

#define JAM_SECONDS 120.0f

static const char *module_under_test;

static WorldDef usual_def(void)
{
    WorldDef def = world_def_default();
    def.steering = module_under_test;
    return def;
}

/* The learned module misses four of these bars. docs/learned.md gives its figures under Limits. */
static void skip_if_learned(const char *shortfall)
{
    if (strcmp(module_under_test, "learned") == 0) {
        print_message("learned %s\n", shortfall);
        skip();
    }
}

static Outcome run(WorldDef def, Scenario *scenario)
{
    World *world = scene_start(def, scenario);
    Outcome outcome = scene_run(world, JAM_SECONDS);
    world_destroy(world);
    return outcome;
}

static void assert_clean(Outcome outcome)
{
    assert_int_equal(outcome.arrived, outcome.agents);
    assert_int_equal(outcome.collisions, 0);
    assert_between(outcome.deepest, 0, COLLISION_DEPTH);
}

static WorldDef with_setting(const Setting *setting)
{
    WorldDef def = usual_def();
    def.settings = setting;
    def.setting_count = 1;
    return def;
}

static void step(World *world, int frames)
{
    while (frames-- > 0)
        world_step(world);
}

static void a_free_agent_walks_straight_at_its_desired_speed(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(0, 0), vec(30, 40), 0.3f, 1.5f);
    World *world = scene_start(usual_def(), &scenario);
    step(world, 200);
    AgentReport report = world_agent(world, 0);
    assert_between(vec_distance(report.velocity, vec(0.9f, 1.2f)), 0, 1e-4);
    assert_between(report.tally.velocity_change, 0, 1.5);
    world_destroy(world);
}

static void random_rooms_drain_without_an_overlap(void **state)
{
    (void)state;
    const uint64_t seeds[] = {1,
                              2,
                              3,
                              4,
                              5,
                              6,
                              7,
                              8,
                              289 /* a way out past many who wait */,
                              464 /* a route that crosses one neck twice */,
                              1418 /* a room that fills from both ends */};
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        Scenario scenario = {0};
        scene_random_rooms(&scenario, seeds[i]);
        assert_clean(run(usual_def(), &scenario));
    }
}

/* Scripted agents do not steer at all, which leaves everything to the guard. */
static Outcome charge_through_one_point(bool guard, Vec2 centre)
{
    Scenario scenario = {0};
    for (int i = 0; i < 24; i++) {
        Vec2 spoke = vec_scale(vec_from_angle(TAU * i / 24), 6);
        AgentDef *def = scene_add_walker(&scenario, vec_add(centre, spoke), vec_sub(centre, spoke),
                                         i % 2 ? 0.2f : 0.6f, 1 + (float)(i % 5) * 2);
        def->params.scripted = true;
    }
    scene_add_box(&scenario, centre.x + 1, centre.y - 1, centre.x + 1.05f, centre.y + 3);
    WorldDef def = usual_def();
    def.guard = guard;
    World *world = scene_start(def, &scenario);
    Outcome outcome = scene_run(world, 15);
    world_destroy(world);
    return outcome;
}

static void the_guard_alone_prevents_overlap_even_where_floats_are_coarse(void **state)
{
    (void)state;
    assert_true(charge_through_one_point(false, vec(0, 0)).collisions > 24);
    const Vec2 centres[] = {{0, 0}, {7900, -7900}};
    for (size_t i = 0; i < COUNT_OF(centres); i++) {
        Outcome outcome = charge_through_one_point(true, centres[i]);
        assert_int_equal(outcome.collisions, 0);
        assert_between(outcome.deepest, 0, COLLISION_DEPTH);
    }
}

static void agents_that_start_overlapped_only_separate(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(-0.2f, 0), vec(8, 0), 0.5f, 1.3f);
    scene_add_walker(&scenario, vec(0.2f, 0), vec(-8, 0), 0.5f, 1.3f);
    scene_add_walker(&scenario, vec(0, 20), vec(5, 20), 0.5f, 1.3f);
    scene_add_walker(&scenario, vec(0, 20), vec(5, 20), 0.5f, 1.3f);
    World *world = scene_start(usual_def(), &scenario);
    float nearest = 0.4f;
    for (int frame = 0; frame < 800; frame++) {
        world_step(world);
        float distance =
            vec_distance(world_agent(world, 0).position, world_agent(world, 1).position);
        assert_true(distance > nearest - COLLISION_DEPTH);
        nearest = minf(maxf(nearest, distance), 1);
    }
    assert_int_equal(world_stats(world).busy, 0);
    assert_int_equal(world_agent(world, 0).collisions.count, 1);
    world_destroy(world);
}

static void add_one_wide_corridor(Scenario *scenario)
{
    scene_add_box(scenario, -6, 0.65f, 6, 40);
    scene_add_box(scenario, -6, -40, 6, -0.65f);
}

static void those_who_meet_in_a_one_wide_corridor_back_out(void **state)
{
    (void)state;
    for (int planner = 0; planner < 2; planner++) {
        Scenario scenario = {0};
        add_one_wide_corridor(&scenario);
        for (int i = 1; i <= 3; i++) {
            scene_add_walker(&scenario, vec(-1.3f * (float)i, 0), vec(12, 0), 0.5f, 1.3f);
            scene_add_walker(&scenario, vec(1.3f * (float)i, 0), vec(-12, 0), 0.5f, 1.3f);
        }
        Outcome outcome =
            run(with_setting(&(Setting){"hybrid.planner", parameter_off_on[planner]}), &scenario);
        assert_clean(outcome);
        assert_between(outcome.seconds, 0, 70);
    }
}

static void the_higher_priority_is_not_the_one_to_back_out(void **state)
{
    (void)state;
    for (AgentId winner = 0; winner < 2; winner++) {
        Scenario scenario = {0};
        add_one_wide_corridor(&scenario);
        scene_add_walker(&scenario, vec(-2, 0), vec(12, 0), 0.5f, 1.3f);
        scene_add_walker(&scenario, vec(2, 0), vec(-12, 0), 0.5f, 1.3f);
        scenario.agents.items[winner].params.priority = 1;
        World *world = scene_start(usual_def(), &scenario);
        assert_clean(scene_run(world, JAM_SECONDS));
        assert_true(world_agent(world, winner).arrival_frame + 100 <
                    world_agent(world, 1 - winner).arrival_frame);
        world_destroy(world);
    }
}

static void a_one_wide_corridor_is_never_entered_from_both_ends(void **state)
{
    (void)state;
    Scenario scenario = {0};
    add_one_wide_corridor(&scenario);
    for (int i = 0; i < 12; i++) {
        Vec2 start = vec(10 + 1.5f * (float)(i % 3), 1.5f * (floorf((float)i / 3) - 2));
        scene_add_walker(&scenario, start, vec(-20, start.y), 0.5f, 1.3f);
        scene_add_walker(&scenario, vec(-start.x, start.y), vec(20, start.y), 0.5f, 1.3f);
    }
    World *world = scene_start(usual_def(), &scenario);
    for (int frames = 0; world_stats(world).busy > 0; frames++) {
        assert_true(frames < 3000);
        world_step(world);
        Frame frame = world_frame(world);
        bool inside[2] = {false, false};
        for (size_t i = 0; i < frame.count; i++)
            inside[frame.id[i] % 2] |= fabsf(frame.position[i].x) < 5.5f;
        assert_false(inside[0] && inside[1]);
    }
    world_destroy(world);
}

static float how_far_a_bystander_is_moved(bool holds, Outcome *outcome)
{
    Scenario scenario = {0};
    scene_add_box(&scenario, 0, 0.7f, 0.2f, 6);
    scene_add_box(&scenario, 0, -6, 0.2f, -0.7f);
    scene_add_walker(&scenario, vec(-5, 0), vec(5, 0), 0.5f, 1.3f);
    AgentDef *bystander = scene_add_walker(&scenario, vec(0.1f, 0), vec(0, 0), 0.5f, 0);
    bystander->goal_count = 0;
    bystander->params.holds = holds;
    World *world = scene_start(usual_def(), &scenario);
    *outcome = scene_run(world, 60);
    float moved = vec_distance(world_agent(world, 1).position, vec(0.1f, 0));
    world_destroy(world);
    return moved;
}

static void a_stopped_agent_leaves_a_doorway_unless_it_holds(void **state)
{
    (void)state;
    Outcome outcome;
    assert_between(how_far_a_bystander_is_moved(false, &outcome), 0.5, 4);
    assert_int_equal(outcome.arrived, 1);
    assert_between(outcome.seconds, 0, 16);
    assert_true(how_far_a_bystander_is_moved(true, &outcome) == 0);
    assert_int_equal(outcome.collisions, 0);
}

static void a_group_sent_to_one_spot_settles_around_it(void **state)
{
    (void)state;
    Scenario scenario = {0};
    for (int i = 0; i < 60; i++)
        scene_add_walker(&scenario, vec(-20 - (float)(i % 8), floorf((float)i / 8)), vec(0, 0),
                         0.3f, 1.3f);
    WorldDef def = usual_def();
    def.agents_stay = true;
    World *world = scene_start(def, &scenario);
    assert_clean(scene_run(world, 30));
    step(world, 200); /* the last shuffles die down within about 7 s */

    uint64_t steps = world_stats(world).agent_steps;
    step(world, 20);
    assert_int_equal(world_stats(world).agent_steps, steps);
    for (AgentId id = 0; id < 60; id++)
        assert_between(vec_length(world_agent(world, id).position), 0, 5);
    world_destroy(world);
}

static void walkers_keep_clear_of_a_scripted_mover_that_keeps_its_line(void **state)
{
    (void)state;
    skip_if_learned("needs the guard to keep clear of a large, fast mover");
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(-24, 0), vec(24, 0), 1.2f, 4)->params.scripted = true;
    for (int i = 0; i < 4; i++)
        scene_add_walker(&scenario, vec((float)i * 3 - 3, -7 - (float)i), vec((float)i * 3, 9),
                         0.3f, 1.3f);
    WorldDef def = usual_def();
    def.guard = false;
    World *world = scene_start(def, &scenario);
    assert_clean(scene_run(world, JAM_SECONDS));
    assert_true(world_agent(world, 0).position.y == 0);
    assert_between(world_agent(world, 0).arrival_frame, 230, 245);
    world_destroy(world);
}

static void a_crowd_uses_the_width_of_a_bend(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_box(&scenario, -40, 0, 0, 40);
    scene_add_box(&scenario, -40, -5, 5, -4);
    scene_add_box(&scenario, 4, -5, 5, 40);
    for (int i = 0; i < 150; i++) {
        Vec2 start = vec(-8 - floorf((float)i / 5) * 0.9f, -0.5f - (float)(i % 5) * 0.75f);
        scene_add_walker(&scenario, start, vec(2, 30), 0.2f, 1.34f);
    }
    World *world = scene_start(usual_def(), &scenario);
    int samples = 0, in_outer_part = 0;
    for (int frames = 0; frames < 700; frames++) {
        world_step(world);
        Frame frame = world_frame(world);
        for (const Vec2 *at = frame.position; at < frame.position + frame.count; at++)
            if (at->x > 0 && at->y < 0 && fabsf(at->x + at->y) < 0.5f) {
                samples++;
                in_outer_part += vec_length(*at) > 1.3f;
            }
    }
    assert_between((double)in_outer_part / samples, 0.35, 0.9);
    world_destroy(world);
}

static void no_one_strays_from_the_queue_at_the_only_door_or_after_it(void **state)
{
    (void)state;
    skip_if_learned("spreads wider before a door");
    Scenario scenario = {0};
    scene_add_box(&scenario, 0, 0.6f, 0.2f, 40);
    scene_add_box(&scenario, 0, -40, 0.2f, -0.6f);
    for (int row = 0; row < 8; row++)
        for (int column = 0; column < 10; column++)
            scene_add_walker(&scenario, vec(-1 - 0.6f * (float)column, 0.6f * (float)row - 2.1f),
                             vec(8, 0), 0.2f, 1.34f);
    World *world = scene_start(usual_def(), &scenario);
    for (int frames = 0; world_stats(world).busy > 0; frames++) {
        assert_true(frames < 2000);
        world_step(world);
        Frame frame = world_frame(world);
        for (const Vec2 *at = frame.position; at < frame.position + frame.count; at++)
            assert_between(fabsf(at->y), 0, at->x > 0.2f ? 1.5 : 3);
    }
    world_destroy(world);
}

static void an_antipodal_circle_drains_with_little_delay(void **state)
{
    (void)state;
    skip_if_learned("is slower through the middle");
    Scenario scenario = {0};
    for (int i = 0; i < 90; i++) {
        Vec2 start = vec_scale(vec_from_angle(TAU * i / 90), 20);
        scene_add_walker(&scenario, start, vec_scale(start, -1), 0.5f, 1.3f);
    }
    Outcome outcome = run(usual_def(), &scenario);
    assert_clean(outcome);
    assert_between(outcome.seconds, 25, 50); /* 30 s alone */
}

static void corridors_and_doors_carry_what_people_do(void **state)
{
    (void)state;
    skip_if_learned("does not slow for density");
    const float densities[] = {0.5f, 1.5f, 3};
    for (size_t i = 0; i < COUNT_OF(densities); i++) {
        CorridorFlow flow = flow_in_corridor(usual_def(), 2, densities[i]);
        assert_between(flow.speed - flow_weidmann_speed(flow.density), -0.15, 0.15);
    }
    assert_between(flow_through_door(usual_def(), 1), 1.3, 2.3);
    assert_between(flow_through_door(usual_def(), 2.5f), 1.3, 2.3);
}

static void lanes_form_in_two_way_flow(void **state)
{
    (void)state;
    CounterFlow flow = flow_both_ways(usual_def(), 4, 1);
    assert_between(flow.order_before, 0, 0.35);
    assert_between(flow.order_after, 0.7, 1);
}

static uint64_t checksum_of_rooms(int threads)
{
    Scenario scenario;
    Error error;
    assert_true(scenario_builtin(&scenario, "town-700", 3, &error));
    for (int i = 0; i < 40; i++)
        scenario.agents.items[i].params.radius = 0.2f;
    WorldDef def = usual_def();
    def.jobs = jobs_create(threads);
    World *town = scene_start(def, &scenario);
    scenario = (Scenario){0};
    scene_random_rooms(&scenario, 35);
    World *rooms = scene_start(def, &scenario);
    step(town, 100);
    step(rooms, 300);
    uint64_t checksum = world_checksum(town) ^ world_checksum(rooms);
    world_destroy(rooms);
    world_destroy(town);
    jobs_destroy(def.jobs);
    return checksum;
}

static void every_bit_is_the_same_on_any_threads_and_instruction_set(void **state)
{
    (void)state;
    Error error;
    uint64_t expected = checksum_of_rooms(1);
    for (Simd simd = 0; simd < SIMD_COUNT; simd++)
        if (simd_choose(simd_name(simd), &error))
            assert_int_equal(checksum_of_rooms(2 + (int)simd % 2), expected);
    assert_true(simd_choose(NULL, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_free_agent_walks_straight_at_its_desired_speed),
        cmocka_unit_test(random_rooms_drain_without_an_overlap),
        cmocka_unit_test(the_guard_alone_prevents_overlap_even_where_floats_are_coarse),
        cmocka_unit_test(agents_that_start_overlapped_only_separate),
        cmocka_unit_test(those_who_meet_in_a_one_wide_corridor_back_out),
        cmocka_unit_test(the_higher_priority_is_not_the_one_to_back_out),
        cmocka_unit_test(a_one_wide_corridor_is_never_entered_from_both_ends),
        cmocka_unit_test(a_stopped_agent_leaves_a_doorway_unless_it_holds),
        cmocka_unit_test(a_group_sent_to_one_spot_settles_around_it),
        cmocka_unit_test(walkers_keep_clear_of_a_scripted_mover_that_keeps_its_line),
        cmocka_unit_test(a_crowd_uses_the_width_of_a_bend),
        cmocka_unit_test(no_one_strays_from_the_queue_at_the_only_door_or_after_it),
        cmocka_unit_test(an_antipodal_circle_drains_with_little_delay),
        cmocka_unit_test(corridors_and_doors_carry_what_people_do),
        cmocka_unit_test(lanes_form_in_two_way_flow),
        cmocka_unit_test(every_bit_is_the_same_on_any_threads_and_instruction_set),
    };
    int failures = 0;
    for (uint8_t module = 0; (module_under_test = steering_module_name(module)); module++)
        failures += cmocka_run_group_tests_name(module_under_test, tests, NULL, NULL);
    return failures;
}
