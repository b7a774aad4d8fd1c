/* The oracle, the features that it labels, and the drills in which it does. */
#include "testing.h"

#include <string.h>

#include "train/drill.h"
#include "train/rollout.h"

static Observation open_ground(void)
{
    return (Observation){.velocity = {1, 0},
                         .heading = {1, 0},
                         .radius = 0.4f,
                         .target = 20,
                         .horizon = HORIZON_SECONDS,
                         .wall_ahead = 1};
}

static Observation with_agent(Observation observation, Vec2 position, Vec2 velocity)
{
    observation.agents[observation.agent_count++] =
        (ObservedAgent){position, velocity, 0.8f, 0.1f, INFINITY};
    return observation;
}

static Observation with_wall(Observation observation, Vec2 from, Vec2 to)
{
    observation.walls[observation.wall_count++] =
        (ObservedWall){from, vec_unit_or(vec_sub(to, from), from), vec_distance(from, to),
                       vec_length(segment_nearest(from, to, vec(0, 0)))};
    return observation;
}

static Vec2 choose(Observation observation, uint32_t nodes)
{
    Oracle *oracle = oracle_create(nodes);
    int step = oracle_choose(oracle, &observation, FOOT_RIGHT);
    oracle_destroy(oracle);
    assert_true(observation_safe_steps(&observation) >> step & 1);
    return step_pace(step);
}

static void the_oracle_walks_straight_when_nothing_is_in_the_way(void **state)
{
    (void)state;
    Vec2 pace = choose(with_agent(open_ground(), vec(3, 2), vec(-1, 0)), ORACLE_NODES);
    assert_true(pace.x == 1 && pace.y == 0);
}

static void it_passes_on_the_right_unless_the_left_is_nearer_or_the_right_is_walled(void **state)
{
    (void)state;
    Observation head_on = with_agent(open_ground(), vec(4, 0), vec(-1, 0));
    assert_true(choose(head_on, ORACLE_NODES).y < 0);
    assert_true(choose(with_agent(open_ground(), vec(4, -0.4f), vec(-1, 0)), ORACLE_NODES).y > 0);
    assert_true(choose(with_wall(head_on, vec(9, -0.6f), vec(-9, -0.6f)), ORACLE_NODES).y > 0);
}

static void it_waits_for_one_who_crosses_the_mouth_of_its_corridor(void **state)
{
    (void)state;
    Observation observation = with_agent(open_ground(), vec(1.2f, -0.6f), vec(0, 1));
    observation = with_wall(observation, vec(0.7f, -0.41f), vec(-9, -0.41f));
    observation = with_wall(observation, vec(-9, 0.41f), vec(0.7f, 0.41f));
    Vec2 pace = choose(observation, ORACLE_NODES);
    assert_between(pace.x, 0, 0.5);
    assert_true(pace.y == 0);
}

static Observation random_crowd(Random *random)
{
    Observation observation = open_ground();
    while (observation.agent_count < 25) {
        Vec2 position = vec_from_angle(TAU * random_unit(random));
        position = vec_scale(position, random_between(random, 1, 6));
        observation = with_agent(observation, position, vec_from_angle(TAU * random_unit(random)));
    }
    return observation;
}

static void with_little_memory_it_still_takes_a_safe_step_and_mostly_the_same(void **state)
{
    (void)state;
    Random random = random_stream(2, 0);
    int same = 0;
    for (int i = 0; i < 200; i++) {
        Observation observation = random_crowd(&random);
        choose(observation, 2);
        same += vec_distance(choose(observation, 32), choose(observation, ORACLE_NODES)) == 0;
    }
    assert_between(same, 150, 200);
}

/* Against walking each step in small moves. */
static void a_sweep_finds_the_first_touch_of_each_step(void **state)
{
    (void)state;
    const float tick = 0.002f;
    Random random = random_stream(3, 0);
    for (int trial = 0; trial < 10; trial++) {
        Vec2 from = vec(random_between(&random, -1, 2), 1), to = vec(2.5f, random_unit(&random));
        Observation observation = with_wall(random_crowd(&random), from, to);
        observation.agent_count = 8;
        StepHits hits;
        observation_slices(&observation, &hits);
        for (int step = 1; step < SLICE_COUNT; step++) {
            int ticks = 0;
            for (bool clear = true; clear && ticks * tick < HORIZON_SECONDS; ticks++) {
                Vec2 at = vec_scale(step_pace(step), ticks * tick);
                clear = vec_distance(segment_nearest(from, to, at), at) > observation.radius;
                for (const ObservedAgent *p = observation.agents; p < observation.agents + 8; p++)
                    clear &=
                        vec_distance(vec_along(p->position, p->velocity, ticks * tick), at) > 0.9f;
            }
            assert_between(ticks * tick - hits.seconds[step], -tick, 3 * tick);
        }
    }
}

static void features_tell_what_is_down_each_slice(void **state)
{
    (void)state;
    assert_int_equal(CONTEXT_FEATURES, 9);
    assert_int_equal(POLICY_FEATURES, 29);
    Observation observation = with_agent(open_ground(), vec(4.9f, 0), vec(-1, 0));
    const Features features = features_of(&observation);
    const uint8_t in_two_seconds_at_its_speed_head_on[] = {20, 8, 16}, nothing[] = {40, 0, 0};
    assert_memory_equal(features.policy.of, in_two_seconds_at_its_speed_head_on, 3);
    assert_memory_equal(features.policy.of + 3 * (SLICE_COUNT - 1), nothing, 3);
}

static char *draw(int id, DrillKey key)
{
    char text[CONTEXT_TEXT_SIZE];
    Context context;
    Error error;
    context_standard(id, text);
    assert_true(context_parse(&context, text, &error));
    return drill_draw(&context, key);
}

static void a_drill_follows_from_its_key_and_no_two_keys_share_one(void **state)
{
    (void)state;
    const DrillKey keys[] = {
        {0},          {0},          {.seed = 1}, {.context = 1}, {.split = SPLIT_VALIDATION},
        {.round = 1}, {.number = 1}};
    char *drills[COUNT_OF(keys)];
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        drills[i] = draw(3, keys[i]);
        for (size_t k = 0; k < i; k++)
            assert_int_equal(strcmp(drills[i], drills[k]) == 0, i == 1);
    }
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        free(drills[i]);
}

static void a_subject_starts_in_the_context_that_its_drill_was_drawn_for(void **state)
{
    (void)state;
    Oracle *oracle = oracle_create(ORACLE_NODES);
    StepSamples samples = {0};
    for (uint32_t number = 0; number < 5; number++) {
        char *drill = draw(15, (DrillKey){.number = number}); /* a crowd comes from the north */
        Error error;
        samples.count = 0;
        assert_true(rollout_run(drill, NULL, oracle, &samples, &error));
        const StepSample *first = samples.items;
        while (first->agent != 0)
            first++;
        const uint8_t *features = first->features.context.of;
        assert_between(features[2 * REGION_NORTH], 3, 11);
        assert_between(features[2 * REGION_SOUTH], 0, 2);
        assert_int_equal(features[2 * REGION_COUNT], 40);
        free(drill);
    }
    ARRAY_FREE(&samples);
    oracle_destroy(oracle);
}

static void a_context_is_read_in_any_case_and_a_bad_word_is_named(void **state)
{
    (void)state;
    Context context;
    Error error;
    assert_true(context_parse(&context, " Obstacles, WEST=away|towards:high ", &error));
    assert_true(context.obstacles);
    assert_int_equal(context.regions[REGION_WEST].flow[0], FLOW_AWAY);
    assert_int_equal(context.regions[REGION_WEST].flow[1], FLOW_TOWARDS);
    assert_int_equal(context.regions[REGION_WEST].density, DENSITY_HIGH);
    const char *bad[] = {"up=away:high", "north=away", "north=away:higher", "opened", "=:"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(context_parse(&context, bad[i], &error));
        assert_non_null(strstr(error.message, bad[i]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_oracle_walks_straight_when_nothing_is_in_the_way),
        cmocka_unit_test(it_passes_on_the_right_unless_the_left_is_nearer_or_the_right_is_walled),
        cmocka_unit_test(it_waits_for_one_who_crosses_the_mouth_of_its_corridor),
        cmocka_unit_test(with_little_memory_it_still_takes_a_safe_step_and_mostly_the_same),
        cmocka_unit_test(a_sweep_finds_the_first_touch_of_each_step),
        cmocka_unit_test(features_tell_what_is_down_each_slice),
        cmocka_unit_test(a_drill_follows_from_its_key_and_no_two_keys_share_one),
        cmocka_unit_test(a_subject_starts_in_the_context_that_its_drill_was_drawn_for),
        cmocka_unit_test(a_context_is_read_in_any_case_and_a_bad_word_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
