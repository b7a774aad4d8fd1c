/* Maps too large for hub labels. */
#include "site.h"

#define HALF 150.0f

/* A wood across a river along the x axis, with bridges at x = -100 and x = 100 and a shut gate at
 * 0, which is obstacle 0. */
static void open_wood(Site *site, int threads)
{
    site_box(site, -2, -1, 2, 1);
    site_enclose(site, HALF);
    const float banks[][2] = {{-HALF, -101}, {-99, -2}, {2, 99}, {101, HALF}};
    for (size_t i = 0; i < COUNT_OF(banks); i++)
        site_box(site, banks[i][0], -1, banks[i][1], 1);
    Random random = random_stream(4, 0);
    for (int row = 0; row < 58; row++) {
        for (int column = 0; column < 58 && (row < 28 || row > 29); column++) {
            Vec2 centre = vec(5 * column - 142.5f, 5 * row - 142.5f);
            centre = vec_add(centre, vec_from_angle(TAU * random_unit(&random)));
            site_turned_box(site, centre, vec(1.6f, 1), vec_from_angle(TAU * random_unit(&random)));
        }
    }
    site_open(site, 0.5f, threads);
}

static int open_shared(void **state)
{
    *state = NEW(Site, 1);
    open_wood(*state, 2);
    return 0;
}

static int close_shared(void **state)
{
    site_close(*state);
    free(*state);
    return 0;
}

static double mean_excess(const Site *site, int seed, int trips, float stride)
{
    Random random = random_stream(seed, 5);
    double excess = 0;
    for (int done = 0; done < trips;) {
        Vec2 from = site_free_point(site, &random, HALF), to = site_free_point(site, &random, HALF);
        Path path = site_path(site, from, to);
        if (!path.reaches)
            continue;
        excess += site_walk(site, from, to, stride, 1.5 * path.length + 5) / path.length - 1;
        done++;
    }
    return excess / trips;
}

static void partial_routes_arrive_with_little_excess_however_often_they_are_renewed(void **state)
{
    assert_false(site_route(*state, vec(-149, -149), vec(149, 149)).complete);
    assert_between(mean_excess(*state, 1, 80, INFINITY), 0, 0.03);
    assert_between(mean_excess(*state, 2, 40, 2), 0, 0.03);
}

static void routes_depend_on_neither_threads_nor_earlier_queries(void **state)
{
    Site alone = {0};
    open_wood(&alone, 1);
    Random random = random_stream(6, 0);
    for (int i = 0; i < 300; i++) {
        Vec2 from = site_free_point(&alone, &random, HALF),
             to = site_free_point(&alone, &random, HALF);
        Route first = site_route(*state, from, to), second = site_route(&alone, from, to);
        assert_int_equal(first.count, second.count);
        assert_memory_equal(first.points, second.points, first.count * sizeof(Vec2));
    }
    site_close(&alone);
}

static void routes_answer_at_once_to_a_far_bridge_or_gate(void **state)
{
    Site *site = *state;
    Vec2 from = vec(-60, -149), to = vec(-60, 149);
    double by_west = site_walk(site, from, to, 5, 400);

    ARRAY_PUSH(&site->blockades, (Blockade){{-100, 0}, 0.5f});
    site_apply_blockades(site);
    double by_east = site_path(site, from, to).length;
    assert_true(by_east > by_west + 100);
    assert_between(site_walk(site, from, to, 5, 600), by_east * 0.99, by_east * 1.05);

    ObstacleId barricade = site_box(site, 99, -1, 101, 1);
    assert_true(site_route(site, from, to).waits);

    site_remove(site, 0);
    assert_between(site_walk(site, from, to, 5, 600), 320, 360);
    site_remove(site, barricade);
    site->blockades.count = 0;
    site_apply_blockades(site);
    assert_between(site_walk(site, vec(0, -30.5f), vec(0, 3), 5, 600), 33, 45);
}

static void routes_go_around_scattered_groups(void **state)
{
    Site *site = *state;
    Random random = random_stream(7, 0);
    for (int group = 0; group < 30; group++) {
        Vec2 centre = site_free_point(site, &random, HALF);
        for (int i = 0; i < 8; i++)
            ARRAY_PUSH(&site->blockades,
                       (Blockade){vec_along(centre, vec_from_angle(TAU * i / 8), 2), 0.5f});
    }
    site_apply_blockades(site);
    assert_between(mean_excess(site, 3, 30, 6), 0, 0.04);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(partial_routes_arrive_with_little_excess_however_often_they_are_renewed),
        cmocka_unit_test(routes_depend_on_neither_threads_nor_earlier_queries),
        cmocka_unit_test(routes_answer_at_once_to_a_far_bridge_or_gate),
        cmocka_unit_test(routes_go_around_scattered_groups),
    };
    return cmocka_run_group_tests(tests, open_shared, close_shared);
}
