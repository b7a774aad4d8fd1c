/* The metrics, on tracks whose figures can be worked out by hand. */
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "metrics/scorer.h"
#include "metrics/tally.h"
#include "testing.h"

#define assert_near(value, expected)                                                               \
    assert_between(value, (expected)*0.998 - 1e-3, (expected)*1.002 + 1e-3)

typedef Vec2 Track(uint32_t id, int frame);

static Error error;

static Scorer *create(const Shape *obstacle)
{
    ScorerDef def = scorer_def_default();
    def.shapes = obstacle;
    def.shape_count = obstacle != NULL;
    return scorer_create(&def, &error);
}

/* An agent is absent where its track is NAN. */
static void play(Scorer *scorer, Track *track, uint32_t agents, int last_frame)
{
    for (int frame = 0; frame <= last_frame; frame++) {
        uint32_t ids[64];
        Vec2 positions[64];
        Snapshot snapshot = {frame, 0, ids, positions, NULL, NULL};
        for (uint32_t id = 0; id < agents; id++) {
            ids[snapshot.count] = id;
            positions[snapshot.count] = track(id, frame);
            snapshot.count += !isnan(positions[snapshot.count].x);
        }
        scorer_feed(scorer, &snapshot);
    }
}

static Metrics measure(Track *track, uint32_t agents, int last_frame, const Shape *obstacle)
{
    Scorer *scorer = create(obstacle);
    play(scorer, track, agents, last_frame);
    Metrics metrics = scorer_agent(scorer, 0).metrics;
    scorer_destroy(scorer);
    return metrics;
}

/* 4 s at 1 m/s, 1 s standing, 5 s at 2 m/s. */
static Vec2 stop_and_go(uint32_t id, int frame)
{
    return vec(0.05f * minf(frame, 80) + 0.1f * maxf(frame - 100, 0), id);
}

static void speed_and_distance_are_summed_averaged_and_windowed(void **state)
{
    (void)state;
    const Metrics metrics = measure(stop_and_go, 1, 200, NULL);
    static const struct {
        Metric metric;
        double value;
    } expected[] = {
        {METRIC_TIME, 10},
        {METRIC_ENERGY, 80 * 0.5 + 100 * 2},
        {METRIC_EFFORT, 22.3 + 1.26 * (4 + 20)},
        {METRIC_DISTANCE, 14},
        {METRIC_MEAN_SPEED, 1.4},
        {METRIC_MAX_SPEED, 2},
        {METRIC_MAX_WINDOW_DISTANCE, 6},
        {METRIC_MIN_WINDOW_DISTANCE, 2},
        {METRIC_TOTAL_SPEED_CHANGE, 3},
        {METRIC_MEAN_SPEED_CHANGE, 0.3},
        {METRIC_MAX_SPEED_CHANGE, 40},
        {METRIC_MAX_WINDOW_SPEED_CHANGE, 3},
        {METRIC_SPEED_REVERSALS, 1},
        {METRIC_VELOCITY_CHANGE, 3},
        {METRIC_TOTAL_TURNING, 0},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_near(metrics.of[expected[i].metric], expected[i].value);
    assert_near(metrics_hybrid_score(&metrics, 0.05), 10 + 240 + 60);
}

/* At 1 m/s, with a left turn after 1 s and a right turn after 6 s. */
static Vec2 dog_leg(uint32_t id, int frame)
{
    return vec(id + 0.05f * (minf(frame, 20) + maxf(frame - 120, 0)),
               0.05f * clampf(frame - 20, 0, 100));
}

static void turning_is_acceleration_without_speed_change(void **state)
{
    (void)state;
    Metrics metrics = measure(dog_leg, 1, 200, NULL);
    assert_near(metrics.of[METRIC_TOTAL_TURNING], 180);
    assert_near(metrics.of[METRIC_MEAN_ANGULAR_SPEED], 18);
    assert_near(metrics.of[METRIC_MAX_ANGULAR_SPEED], 1800);
    assert_near(metrics.of[METRIC_MAX_WINDOW_TURNING], 90);
    assert_near(metrics.of[METRIC_TURN_REVERSALS], 1);
    assert_near(metrics.of[METRIC_MEAN_ACCELERATION], 0.2 * M_SQRT2);
    assert_near(metrics.of[METRIC_MAX_ACCELERATION], 20 * M_SQRT2);
    assert_near(metrics.of[METRIC_MAX_WINDOW_ACCELERATION], M_SQRT2);
    assert_near(metrics.of[METRIC_TOTAL_SPEED_CHANGE], 0);
    assert_near(metrics.of[METRIC_SPEED_REVERSALS], 0);
}

static void given_headings_show_a_turn_on_the_spot(void **state)
{
    (void)state;
    Scorer *scorer = create(NULL);
    for (int frame = 0; frame <= 40; frame++) {
        Vec2 heading = vec_from_angle(TAU * frame / 40);
        scorer_feed(scorer, &(Snapshot){frame, 1, &(uint32_t){7}, &(Vec2){0}, &heading, NULL});
    }
    assert_near(scorer_agent(scorer, 0).metrics.of[METRIC_TOTAL_TURNING], 360);
    scorer_destroy(scorer);
}

/* Agent 0 walks past the others, who stand ever nearer to its line; the first only grazes it. */
static Vec2 walk_past(uint32_t id, int frame)
{
    static const float offsets[] = {0, 0.9995f, 0.95f, 0.7f, 0.4f, 0};
    return id == 0 ? vec(0.05f * frame, 0) : vec(3.0f * id, offsets[id]);
}

static void each_unbroken_overlap_counts_once_at_its_worst_grade(void **state)
{
    (void)state;
    Shape post = {.centre = {18, 1.3f}, .radius = 1};
    Metrics metrics = measure(walk_past, 6, 420, &post);
    assert_near(metrics.of[METRIC_COLLISIONS], 5);
    assert_near(metrics.of[METRIC_WALL_COLLISIONS], 1);
    for (Metric grade = METRIC_COLLISIONS_A; grade <= METRIC_COLLISIONS_D; grade++)
        assert_near(metrics.of[grade], grade == METRIC_COLLISIONS_B ? 2 : 1);
    assert_near(metrics.of[METRIC_MAX_PENETRATION], 1);
    assert_near(metrics.of[METRIC_MAX_COLLISION_TIME], 39 * 0.05);
}

static Vec2 random_pile(uint32_t id, int frame)
{
    Random random = random_stream(id, frame / 3);
    float x = random_between(&random, -2, 2), y = random_between(&random, -2, 2);
    return random_below(&random, 10) ? vec(x, y) : vec(NAN, NAN);
}

static bool overlap(uint32_t a, uint32_t b, int frame)
{
    return frame >= 0 && a != b &&
           1 - vec_distance(random_pile(a, frame), random_pile(b, frame)) > COLLISION_DEPTH;
}

static void collisions_in_a_pile_equal_a_count_by_brute_force(void **state)
{
    (void)state;
    for (uint32_t agents = 2; agents <= 60; agents += 29) {
        Scorer *scorer = create(NULL);
        play(scorer, random_pile, agents, 90);
        for (size_t i = 0; i < agents; i++) {
            AgentScore score = scorer_agent(scorer, i);
            int collisions = 0;
            for (uint32_t other = 0; other < agents; other++)
                for (int frame = 0; frame <= 90; frame++)
                    collisions +=
                        overlap(score.id, other, frame) && !overlap(score.id, other, frame - 1);
            assert_int_equal(score.metrics.of[METRIC_COLLISIONS], collisions);
        }
        scorer_destroy(scorer);
    }
}

static void the_worlds_tally_joins_contacts_into_collisions(void **state)
{
    (void)state;
    Collisions collisions = {0};
    Contact both[] = {{3 | CONTACT_OBSTACLE, 0.2f}, {3, 0.1f}};
    assert_int_equal(collisions_observe(&collisions, &both[1], 1), 1);
    assert_int_equal(collisions_observe(&collisions, both, 2), 1);
    assert_int_equal(collisions_observe(&collisions, NULL, 0), 0);
    assert_int_equal(collisions_observe(&collisions, both, 2), 3);
    assert_true(collisions.count == 4 && collisions.wall_count == 2);
    assert_true(collisions.longest_frames == 2 && collisions.deepest == 0.2f);
}

/* Agent 0 takes 5 s over 10 m and agent 1 takes 10 s, in lanes 5 m apart. */
static Vec2 race(uint32_t id, int frame)
{
    return frame > 100 * (int)(id + 1) ? vec(NAN, NAN) : vec(0.1f * frame / (id + 1), 5.0f * id);
}

static Destination point(float x, float y)
{
    return (Destination){{{x, y}, {x, y}}, SCORER_NO_AGENT, 0.5f};
}

static void a_goal_missed_or_taken_out_of_order_costs_infinite_time(void **state)
{
    (void)state;
    Scorer *scorer = create(NULL);
    scorer_define(scorer, 0,
                  &(ScoredAgentDef){0.5f, (Destination[]){point(3, 0), point(10, 0)}, 2, false});
    scorer_define(scorer, 1,
                  &(ScoredAgentDef){0.5f, (Destination[]){point(10, 5), point(3, 5)}, 2, false});
    play(scorer, race, 2, 200);
    CaseScore score = scorer_case(scorer);
    assert_true(score.arrived == 1 && !score.passed && isinf(score.score) &&
                isinf(score.hybrid_score));
    assert_string_equal(score.failure, "agent 1: it did not reach its goal");
    assert_near(score.plain_score, (5 + 200 + 10 + 100) / 2.0);
    scorer_set_arrived(scorer, 1, true);
    assert_near(scorer_case(scorer).score, score.plain_score);
    scorer_destroy(scorer);
}

static void assert_failure(uint32_t id, Constraint constraint, const char *failure)
{
    Scorer *scorer = create(NULL);
    assert_true(scorer_constrain(scorer, id, 1, constraint, &error));
    play(scorer, race, 2, 200);
    CaseScore score = scorer_case(scorer);
    assert_string_equal(score.failure, failure);
    assert_int_equal(score.passed, !*failure);
    scorer_destroy(scorer);
}

static void constraints_bound_a_metric_or_compare_two_agents(void **state)
{
    (void)state;
    assert_failure(0, (Constraint){"time", 5, 5, 1}, "");
    assert_failure(1, (Constraint){"time", 0, 9, SCORER_NO_AGENT}, "agent 1: time is 10, above 9");
    assert_failure(1, (Constraint){"mean_speed", 1.2, 9, SCORER_NO_AGENT},
                   "agent 1: mean_speed is 1, below 1.2");
    assert_failure(1, (Constraint){"time", 0, 99, 0}, "agent 1: time is 10, not below agent 0's 5");
}

static void an_agents_weights_multiply_the_cases_and_scenery_is_left_out(void **state)
{
    (void)state;
    Scorer *scorer = create(NULL);
    assert_false(scorer_weigh(scorer, 0, 0, "grace", 1, &error));
    assert_non_null(strstr(error.message, "\"grace\" is not a metric"));
    assert_true(scorer_weigh(scorer, 0, 0, "time", 100, &error));
    assert_true(scorer_weigh(scorer, 1, 1, "time", 2, &error));
    scorer_define(scorer, 2, &(ScoredAgentDef){.radius = 1, .scenery = true});
    play(scorer, race, 3, 200);
    CaseScore score = scorer_case(scorer);
    assert_near(score.score, (500 + 200 + 2000 + 100) / 2.0);
    assert_true(score.passed);
    scorer_destroy(scorer);
}

static double papers_score(double collisions, double time, double energy, double time_weight)
{
    Metrics metrics = {
        {[METRIC_COLLISIONS] = collisions, [METRIC_TIME] = time, [METRIC_ENERGY] = energy}};
    Metrics weights = metrics_default_weights();
    weights.of[METRIC_TIME] = time_weight;
    return round(metrics_weighted_sum(&metrics, &weights));
}

static void the_sums_of_table_8_come_out(void **state)
{
    (void)state;
    assert_int_equal(papers_score(0, 25.7, 254.7, 1), 280);
    assert_int_equal(papers_score(1, 16.95, 400.3, 1), 467);
    /* The paper prints 2829, which its own row gives only with a time of 25.74 s or so. */
    assert_int_equal(papers_score(0, 25.7, 254.7, 100), 2825);
    assert_int_equal(papers_score(1, 16.95, 400.3, 100), 2145);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(speed_and_distance_are_summed_averaged_and_windowed),
        cmocka_unit_test(turning_is_acceleration_without_speed_change),
        cmocka_unit_test(given_headings_show_a_turn_on_the_spot),
        cmocka_unit_test(each_unbroken_overlap_counts_once_at_its_worst_grade),
        cmocka_unit_test(collisions_in_a_pile_equal_a_count_by_brute_force),
        cmocka_unit_test(the_worlds_tally_joins_contacts_into_collisions),
        cmocka_unit_test(a_goal_missed_or_taken_out_of_order_costs_infinite_time),
        cmocka_unit_test(constraints_bound_a_metric_or_compare_two_agents),
        cmocka_unit_test(an_agents_weights_multiply_the_cases_and_scenery_is_left_out),
        cmocka_unit_test(the_sums_of_table_8_come_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
