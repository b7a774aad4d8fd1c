#include "site.h"

static const Vec2 south = {0, -8}, north = {0, 8};

/* A river across a walled square, with a bridge 2 m wide at x = 0 and another at x = 14. With
 * `clutter`, a far wood makes the graph too large to be built again at each change. */
static void draw_river(Site *site, bool clutter)
{
    site_enclose(site, 20);
    site_box(site, -20, -2, -1, 2);
    site_box(site, 1, -2, 13, 2);
    site_box(site, 15, -2, 20, 2);
    for (int x = 40; clutter && x < 88; x += 6)
        for (int y = 0; y < 48; y += 6)
            site_box(site, x, y, x + 4, y + 4);
}

static void doors_shut_and_open(void **state)
{
    (void)state;
    for (int clutter = 0; clutter < 2; clutter++) {
        Site site = {0};
        draw_river(&site, clutter);
        ObstacleId first = site_box(&site, -1, 0, 1, 0.2f);
        site_open(&site, 0.5f, 1);
        double around = site_path(&site, south, north).length;
        assert_between(around, 33, 35);

        ObstacleId second = site_box(&site, 13, 0, 15, 0.2f);
        Path shut = site_path(&site, south, north);
        assert_false(shut.reaches || shut.waits);
        assert_float_equal(shut.points[shut.count - 1].y, -0.5, 0.02);

        site_remove(&site, second);
        assert_float_equal(site_path(&site, south, north).length, around, 1e-4);
        site_remove(&site, first);
        assert_between(site_path(&site, vec(-5, -8), vec(-5, 8)).length, 18.9, 19.4);
        site_close(&site);
    }
}

static void
blockades_on_one_bridge_send_agents_to_the_other_and_on_both_make_them_wait(void **state)
{
    (void)state;
    Site site = {0};
    draw_river(&site, false);
    site_open(&site, 0.5f, 1);
    ARRAY_PUSH(&site.blockades, (Blockade){{0, 0}, 0.5f});
    site_apply_blockades(&site);
    assert_between(site_walk(&site, south, north, 1, 50), 33, 35);

    ARRAY_PUSH(&site.blockades, (Blockade){{14, 0}, 0.5f});
    site_apply_blockades(&site);
    Route waiting = site_route(&site, south, north);
    assert_true(waiting.waits && waiting.complete && !waiting.reaches);
    Vec2 spot = waiting.points[waiting.count - 1];
    assert_between(vec_distance(spot, vec(0, 0)), 1, 1.3);

    site.blockades.count = 0;
    site_apply_blockades(&site);
    assert_true(ground_route_touched(site.ground, &waiting, waiting.count, spot, 0.5f));
    assert_float_equal(site_path(&site, south, north).length, 16, 1e-6);
    site_close(&site);
}

static void an_agent_waits_at_the_edge_of_a_group_that_covers_its_goal(void **state)
{
    (void)state;
    Site site = {0};
    site_open(&site, 0.5f, 1);
    ARRAY_PUSH(&site.blockades, (Blockade){{-30, 0}, 0.5f});
    for (int x = -2; x <= 2; x++)
        for (int y = -2; y <= 2; y++)
            ARRAY_PUSH(&site.blockades, (Blockade){{1.2f * x, 1.2f * y}, 0.5f});
    site_apply_blockades(&site);
    Path path = site_path(&site, vec(-50, 0), vec(0, 0));
    assert_true(path.waits);
    assert_between(path.points[path.count - 1].x, -3.7, -3.4);
    assert_between(site_path(&site, vec(-10, 0), vec(10, 0)).length, 21, 22);
    site_close(&site);
}

static void only_routes_that_a_change_concerns_are_touched(void **state)
{
    (void)state;
    Site site = {0};
    draw_river(&site, false);
    site_open(&site, 0.5f, 1);
    Vec2 aside = vec(-10, -8);
    Route crossing = site_route(&site, south, north),
          local = site_route(&site, aside, vec(-15, -5));
    ObstacleId door = site_box(&site, -1, 0, 1, 0.2f);
    assert_true(ground_route_touched(site.ground, &crossing, 0, south, 0.5f));
    assert_false(ground_route_touched(site.ground, &crossing, 0, vec(0, 3), 0.5f));
    assert_false(ground_route_touched(site.ground, &local, 0, aside, 0.5f));

    Route around = site_route(&site, south, north);
    site_remove(&site, door);
    assert_true(ground_route_touched(site.ground, &around, 0, south, 0.5f));
    assert_false(ground_route_touched(site.ground, &local, 0, aside, 0.5f));

    ARRAY_PUSH(&site.blockades, (Blockade){{0, 5}, 0.5f});
    site_apply_blockades(&site);
    assert_true(ground_route_touched(site.ground, &crossing, 0, south, 0.5f));
    assert_false(ground_route_touched(site.ground, &local, 0, aside, 0.5f));
    site_close(&site);
}

static void paths_after_random_changes_match_a_brute_force_visibility_graph(void **state)
{
    (void)state;
    for (int seed = 0; seed < 3; seed++) {
        Random random = random_stream(seed, 3);
        Site site = {0};
        site_enclose(&site, 20);
        for (int i = 0; i < 85; i++) {
            Vec2 at = vec(2 * (int)random_below(&random, 19) - 20, 0);
            at.y = 2 * (int)random_below(&random, 19) - 20;
            site_box(&site, at.x, at.y, at.x + (i % 2 ? 6 : 0.5f), at.y + (i % 2 ? 0.5f : 6));
        }
        site_open(&site, 0.25f, 1);
        for (int i = 0; i < 5; i++) {
            Vec2 at = vec(2 * (int)random_below(&random, 19) - 20, 6 * i - 14);
            site_box(&site, at.x, at.y, at.x + 6, at.y + 0.5f);
            site_remove(&site, 4 + 10 * i + seed);
        }
        for (int i = 0; i < 20 * seed; i++)
            ARRAY_PUSH(&site.blockades, (Blockade){site_free_point(&site, &random, 20), 0.4f});
        site_apply_blockades(&site);

        Oracle *slim = oracle_create(&site, 0.25f, 16), *stout = oracle_create(&site, 0.2625f, 8);
        for (int query = 0; query < 30; query++) {
            Vec2 from = site_free_point(&site, &random, 20),
                 to = site_free_point(&site, &random, 20);
            double most = oracle_length(stout, from, to);
            Path path = site_path(&site, from, to);
            assert_true(path.reaches || isinf(most));
            if (path.reaches)
                assert_between(path.length, oracle_length(slim, from, to) * 0.998, most * 1.002);
        }
        oracle_destroy(slim);
        oracle_destroy(stout);
        site_close(&site);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doors_shut_and_open),
        cmocka_unit_test(
            blockades_on_one_bridge_send_agents_to_the_other_and_on_both_make_them_wait),
        cmocka_unit_test(an_agent_waits_at_the_edge_of_a_group_that_covers_its_goal),
        cmocka_unit_test(only_routes_that_a_change_concerns_are_touched),
        cmocka_unit_test(paths_after_random_changes_match_a_brute_force_visibility_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
