#include "site.h"

#include "nav/corridor.h"

static void an_open_world_is_crossed_in_a_straight_line(void **state)
{
    (void)state;
    Site site = {0};
    site_open(&site, 0.5f, 1);
    Route route = site_route(&site, vec(-7000, 3), vec(7000, 3));
    assert_true(route.count == 1 && route.complete && route.reaches && !route.waits);
    assert_float_equal(site_path(&site, vec(0, 0), vec(3, 4)).length, 5, 1e-6);
    site_close(&site);
}

static void lengths_on_random_grids_equal_a_brute_force_visibility_graph(void **state)
{
    (void)state;
    for (int seed = 0; seed < 12; seed++) {
        Random random = random_stream(seed, 1);
        Site site = {0};
        site_enclose(&site, 7);
        for (int x = -7; x < 7; x++)
            for (int y = -7; y < 7; y++)
                if (random_unit(&random) < 0.15f + 0.02f * seed)
                    site_box(&site, x, y, x + 1, y + 1);
        site_open(&site, seed % 2 ? 0.25f : 0, 1);
        Oracle *oracle = oracle_create(&site, 1.01f * maxf(site.radius, 0.001f), seed % 2 ? 8 : 4);
        for (int query = 0; query < 25; query++) {
            Vec2 from = site_free_point(&site, &random, 7), to = site_free_point(&site, &random, 7);
            double length = oracle_length(oracle, from, to);
            Path path = site_path(&site, from, to);
            assert_int_equal(path.reaches, isfinite(length) != 0);
            if (path.reaches)
                assert_float_equal(path.length, length, 0.002);
        }
        oracle_destroy(oracle);
        site_close(&site);
    }
}

static void lengths_among_turned_boxes_are_within_a_percent_of_a_true_disc(void **state)
{
    (void)state;
    for (int seed = 0; seed < 4; seed++) {
        Random random = random_stream(seed, 2);
        Site site = {0};
        site_scatter(&site, &random, 22, 12, 3.5f);
        site_open(&site, 0.5f, 1);
        Oracle *slim = oracle_create(&site, 0.5f, 32), *stout = oracle_create(&site, 0.525f, 32);
        for (int query = 0; query < 25; query++) {
            Vec2 from = site_free_point(&site, &random, 18),
                 to = site_free_point(&site, &random, 18);
            double most = oracle_length(stout, from, to);
            Path path = site_path(&site, from, to);
            assert_true(path.reaches || isinf(most));
            if (!path.reaches)
                continue;
            assert_between(path.length, oracle_length(slim, from, to) * 0.999, most * 1.01);
            assert_float_equal(site_walk(&site, from, to, 1.3f, 200), path.length, 0.1);
        }
        oracle_destroy(slim);
        oracle_destroy(stout);
        site_close(&site);
    }
}

/* Two long walls whose ends face each other across `gap`, at `slant` from straight. */
static bool finds_gap(float radius, Vec2 centre, double angle, float gap, double slant)
{
    Vec2 turn = vec_from_angle(angle), reach = vec_scale(vec_from_angle(slant), gap / 2);
    Vec2 offset = vec_rotate(vec_add(reach, vec(40, slant > 0 ? 1 : 0)), turn);
    Site site = {0};
    site_turned_box(&site, vec_add(centre, offset), vec(40, 1), turn);
    site_turned_box(&site, vec_sub(centre, offset), vec(40, 1), turn);
    site_open(&site, radius, 1);
    Vec2 start = vec_rotate(vec(4, 6), turn);
    Path path = site_path(&site, vec_add(centre, start), vec_sub(centre, start));
    assert_true(path.reaches);
    site_close(&site);
    return path.length < 40;
}

static void gaps_open_at_five_percent_over_the_body_and_close_under_one(void **state)
{
    (void)state;
    const float radii[] = {0.5f, 0.2f};
    for (int i = 0; i < 120; i++) {
        float radius = radii[i % 2];
        Vec2 centre = i % 3 ? vec(0, 0) : vec(1900, -1700);
        double angle = i < 12 ? 0 : i * 0.37, slant = i % 5 * TAU / 21;
        assert_true(finds_gap(radius, centre, angle, 2.1f * radius, slant));
        assert_false(finds_gap(radius, centre, angle, 2.015f * radius, slant));
    }
}

static void a_start_that_touches_or_overlaps_a_wall_gets_away(void **state)
{
    (void)state;
    Site site = {0};
    site_box(&site, -5, 0, 5, 1);
    site_box(&site, -6, -3, -5, 1);
    site_open(&site, 0.5f, 1);
    const Vec2 starts[] = {{0, -0.5f}, {-4.5f, -0.5f}, {5.3536f, -0.3536f}, {0, -0.4f}, {0, -0.1f}};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        Route route = site_route(&site, starts[i], vec(3, 4));
        assert_true(route.complete && route.reaches);
        assert_true(route.points[0].x > 5 || route.points[0].y < -0.5f);
    }
    site_close(&site);
}

static void a_start_wedged_beside_a_corner_gets_out(void **state)
{
    (void)state;
    Site site = {0};
    site_enclose(&site, 10);
    site_turned_box(&site, vec(0, -9 + sqrtf(2)), vec(1, 1), vec_from_angle(TAU / 8));
    site_open(&site, 0.5f, 1);
    for (int i = 1; i < 8; i++) {
        Vec2 wedged = vec(0.06f + 0.02f * i, -9.4945f);
        assert_true(site_path(&site, wedged, vec(-4, -9)).reaches);
        assert_true(site_path(&site, vec(-4, -9), wedged).reaches);
    }
    site_close(&site);
}

static void check_end(const Site *site, Vec2 from, Vec2 to, Vec2 end)
{
    Path path = site_path(site, from, to);
    assert_false(path.reaches || path.waits);
    assert_between(vec_distance(path.points[path.count - 1], end), 0, 0.02);
}

static void a_goal_that_cannot_be_reached_gives_the_nearest_point_that_can(void **state)
{
    (void)state;
    Site site = {0};
    site_enclose(&site, 5);
    site_box(&site, 20, -50, 120, 50);
    site_open(&site, 0.5f, 1);
    check_end(&site, vec(-20, 0), vec(3, 1), vec(6.5f, 1));
    check_end(&site, vec(0, 0), vec(500, 700), vec(4.5f, 4.5f));
    check_end(&site, vec(0, 0), vec(5.9f, 2), vec(4.5f, 2));
    check_end(&site, vec(10, 0), vec(100, 10), vec(120.5f, 10));
    check_end(&site, vec(10, 0), vec(19.8f, 10), vec(19.5f, 10));
    assert_true(site_path(&site, vec(-20, 0), vec(19.5f, 10)).reaches);
    site_close(&site);
}

static void a_prisoner_goes_to_the_wall_nearest_a_far_goal(void **state)
{
    (void)state;
    Site site = {0};
    site_enclose(&site, 5);
    site_box(&site, 1, -2, 2, 4);
    for (int x = 20; x < 80; x += 3)
        for (int y = -30; y < 30; y += 3)
            site_box(&site, x, y, x + 1, y + 1);
    site_open(&site, 0.5f, 1);
    check_end(&site, vec(-3, 0), vec(49, 2), vec(4.5f, 2));
    site_close(&site);
}

static void bad_queries_are_refused_with_their_cause(void **state)
{
    (void)state;
    Site site = {0};
    site_box(&site, 0, 0, 2, 2);
    site_open(&site, 0.5f, 1);
    const struct {
        RouteRequest request;
        const char *message;
    } cases[] = {
        {{{1, 1}, {5, 5}, 0.5f}, "the start (1, 1) is inside an obstacle"},
        {{{5, 5}, {NAN, 5}, 0.5f}, "the goal (nan, 5) is not within 8000 m of the origin"},
        {{{5, 5}, {6, 5}, -1}, "a radius must be from 0 to 100 m, not -1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Path path;
        Error error;
        assert_false(ground_path(site.ground, &cases[i].request, &path, &error));
        assert_string_equal(error.message, cases[i].message);
    }
    site_close(&site);
}

static void a_path_takes_a_radius_that_is_not_prepared_and_follows_changes(void **state)
{
    (void)state;
    Site site = {0};
    site_box(&site, -20, 0, -0.4f, 1);
    site_box(&site, 0.4f, 0, 20, 1);
    site_open(&site, 0.5f, 1);
    assert_true(site_path(&site, vec(0, -5), vec(0, 5)).length > 40);
    site.radius = 0.3f;
    assert_float_equal(site_path(&site, vec(0, -5), vec(0, 5)).length, 10, 1e-6);
    ARRAY_PUSH(&site.blockades, (Blockade){{0, 0.5f}, 0.3f});
    site_apply_blockades(&site);
    assert_true(site_path(&site, vec(0, -5), vec(0, 5)).length > 40);
    site_close(&site);
}

static void a_corridor_lists_the_necks_along_its_legs_up_to_a_range(void **state)
{
    (void)state;
    Site site = {0};
    site_box(&site, -40, 0, -1, 4);
    site_box(&site, 1, 0, 40, 4);
    site_open(&site, 0.5f, 1);
    Vec2 from = vec(-10, -1), to = vec(10, 8);
    PathCorridor corridor = {0};
    corridor_plan(&corridor, site.ground, site.scratch, from, (Box){to, to}, 0.5f);
    assert_true(corridor_has_more(&corridor));
    NeckCrossing necks[4];
    float metres[4];
    assert_int_equal(corridor_necks_ahead(&corridor, site.ground, from, 60, 3, necks, metres, 4),
                     2);
    assert_between(metres[0], 9.5, 10.2);
    assert_between(metres[1] - metres[0], 4, 4.3);
    assert_int_equal(corridor_necks_ahead(&corridor, site.ground, from, 60, 3, necks, metres, 1),
                     1);
    assert_int_equal(corridor_necks_ahead(&corridor, site.ground, from, 12, 3, necks, metres, 4),
                     1);
    assert_int_equal(corridor_necks_ahead(&corridor, site.ground, from, 60, 1, necks, metres, 4),
                     0);
    corridor_free(&corridor);
    site_close(&site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_open_world_is_crossed_in_a_straight_line),
        cmocka_unit_test(lengths_on_random_grids_equal_a_brute_force_visibility_graph),
        cmocka_unit_test(lengths_among_turned_boxes_are_within_a_percent_of_a_true_disc),
        cmocka_unit_test(gaps_open_at_five_percent_over_the_body_and_close_under_one),
        cmocka_unit_test(a_start_that_touches_or_overlaps_a_wall_gets_away),
        cmocka_unit_test(a_start_wedged_beside_a_corner_gets_out),
        cmocka_unit_test(a_goal_that_cannot_be_reached_gives_the_nearest_point_that_can),
        cmocka_unit_test(a_prisoner_goes_to_the_wall_nearest_a_far_goal),
        cmocka_unit_test(bad_queries_are_refused_with_their_cause),
        cmocka_unit_test(a_path_takes_a_radius_that_is_not_prepared_and_follows_changes),
        cmocka_unit_test(a_corridor_lists_the_necks_along_its_legs_up_to_a_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
