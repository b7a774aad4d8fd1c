/* The oracle, the features that it labels, and the drills in which it does. */
#include "testing.h"

#include <string.h>

#include "train/drill.h"
#include "train/rehearsal.h"

static Outlook open_ground(void)
{
    return (Outlook){.velocity = {1, 0},
                     .heading = {1, 0},
                     .radius = 0.4f,
                     .target = 20,
                     .horizon = OUTLOOK_SECONDS,
                     .wall_ahead = 1};
}

static Outlook with_passer(Outlook outlook, Vec2 position, Vec2 velocity)
{
    outlook.passers[outlook.passer_count++] = (Passer){position, velocity, 0.8f, 0.1f, INFINITY};
    return outlook;
}

static Outlook with_wall(Outlook outlook, Vec2 from, Vec2 to)
{
    outlook.barriers[outlook.barrier_count++] =
        (Barrier){from, vec_unit_or(vec_sub(to, from), from), vec_distance(from, to),
                  vec_length(segment_nearest(from, to, vec(0, 0)))};
    return outlook;
}

static Vec2 choose(Outlook outlook, uint32_t nodes)
{
    Oracle *oracle = oracle_create(nodes);
    int step = oracle_choose(oracle, &outlook, FOOT_RIGHT);
    oracle_destroy(oracle);
    assert_true(outlook_safe_steps(&outlook) >> step & 1);
    return step_pace(step);
}

static void the_oracle_walks_straight_when_nothing_is_in_the_way(void **state)
{
    (void)state;
    Vec2 pace = choose(with_passer(open_ground(), vec(3, 2), vec(-1, 0)), ORACLE_NODES);
    assert_true(pace.x == 1 && pace.y == 0);
}

static void it_passes_on_the_right_unless_the_left_is_nearer_or_the_right_is_walled(void **state)
{
    (void)state;
    Outlook head_on = with_passer(open_ground(), vec(4, 0), vec(-1, 0));
    assert_true(choose(head_on, ORACLE_NODES).y < 0);
    assert_true(choose(with_passer(open_ground(), vec(4, -0.4f), vec(-1, 0)), ORACLE_NODES).y > 0);
    assert_true(choose(with_wall(head_on, vec(9, -0.6f), vec(-9, -0.6f)), ORACLE_NODES).y > 0);
}

static void it_waits_for_one_who_crosses_the_mouth_of_its_corridor(void **state)
{
    (void)state;
    Outlook outlook = with_passer(open_ground(), vec(1.2f, -0.6f), vec(0, 1));
    outlook = with_wall(outlook, vec(0.7f, -0.41f), vec(-9, -0.41f));
    outlook = with_wall(outlook, vec(-9, 0.41f), vec(0.7f, 0.41f));
    Vec2 pace = choose(outlook, ORACLE_NODES);
    assert_between(pace.x, 0, 0.5);
    assert_true(pace.y == 0);
}

static Outlook random_crowd(Random *random)
{
    Outlook outlook = open_ground();
    while (outlook.passer_count < 25) {
        Vec2 position = vec_from_angle(TAU * random_unit(random));
        position = vec_scale(position, random_between(random, 1, 6));
        outlook = with_passer(outlook, position, vec_from_angle(TAU * random_unit(random)));
    }
    return outlook;
}

static void with_little_memory_it_still_takes_a_safe_step_and_mostly_the_same(void **state)
{
    (void)state;
    Random random = random_stream(2, 0);
    int same = 0;
    for (int i = 0; i < 200; i++) {
        Outlook outlook = random_crowd(&random);
        choose(outlook, 2);
        same += vec_distance(choose(outlook, 32), choose(outlook, ORACLE_NODES)) == 0;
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
        Outlook outlook = with_wall(random_crowd(&random), from, to);
        outlook.passer_count = 8;
        Meetings meetings;
        outlook_slices(&outlook, &meetings);
        for (int step = 1; step < SLICE_COUNT; step++) {
            int ticks = 0;
            for (bool clear = true; clear && ticks * tick < OUTLOOK_SECONDS; ticks++) {
                Vec2 at = vec_scale(step_pace(step), ticks * tick);
                clear = vec_distance(segment_nearest(from, to, at), at) > outlook.radius;
                for (const Passer *p = outlook.passers; p < outlook.passers + 8; p++)
                    clear &=
                        vec_distance(vec_along(p->position, p->velocity, ticks * tick), at) > 0.9f;
            }
            assert_between(ticks * tick - meetings.seconds[step], -tick, 3 * tick);
        }
    }
}

static void features_tell_what_is_down_each_slice(void **state)
{
    (void)state;
    assert_int_equal(CONTEXT_FEATURES, 9);
    assert_int_equal(POLICY_FEATURES, 29);
    Outlook outlook = with_passer(open_ground(), vec(4.9f, 0), vec(-1, 0));
    const Features features = features_of(&outlook);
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
        assert_true(rehearse(drill, NULL, oracle, &samples, &error));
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
