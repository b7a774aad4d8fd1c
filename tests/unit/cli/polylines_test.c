#include <math.h>

#include "cli/pictures/polylines.h"
#include "testing.h"

static void assert_point(ThrongVec2 point, float x, float y, float within)
{
    assert_between(hypotf(point.x - x, point.y - y), 0, within);
}

static void a_walk_there_and_back_keeps_only_its_turning_point(void **state)
{
    (void)state;
    Polylines polylines;
    polylines_init(&polylines, 4, 100);
    for (int step = -200; step <= 200; step++)
        polylines_add(&polylines, 0, (ThrongVec2){10 - 0.05f * fabsf((float)step), 3}, 0.5f);
    assert_int_equal(polylines.items[0].count, 3);
    assert_point(polylines.items[0].points[0], 0, 3, 1e-5f);
    assert_point(polylines.items[0].points[1], 10, 3, 1e-5f);
    assert_point(polylines.items[0].points[2], 0, 3, 1e-5f);
    polylines_free(&polylines);
}

static void endless_circling_stays_within_the_budget_and_keeps_its_shape(void **state)
{
    (void)state;
    Polylines polylines;
    polylines_init(&polylines, 4, 500);
    ThrongVec2 last = {0, 0};
    for (int step = 0; step < 20000; step++) {
        last = (ThrongVec2){20 * cosf(step * 0.003f), 20 * sinf(step * 0.003f)};
        polylines_add(&polylines, 0, last, 0.5f);
        assert_true(polylines.point_count <= 500);
    }
    const Polyline *polyline = &polylines.items[0];
    assert_int_equal(polyline->count, polylines.point_count);
    assert_point(polyline->points[0], 20, 0, 0);
    assert_point(polyline->points[polyline->count - 1], last.x, last.y, 0);
    for (size_t i = 1; i < polyline->count; i++) {
        ThrongVec2 a = polyline->points[i - 1], b = polyline->points[i];
        assert_between(hypotf(a.x + b.x, a.y + b.y) / 2, 19, 20);
    }
    polylines_free(&polylines);
}

static void too_many_agents_are_sampled_evenly(void **state)
{
    (void)state;
    Polylines polylines;
    polylines_init(&polylines, 100, 1000);
    for (int frame = 0; frame < 2; frame++)
        for (uint32_t agent = 0; agent < 700; agent++)
            polylines_add(&polylines, agent, (ThrongVec2){agent, frame}, 0.5f);
    assert_int_equal(polylines.stride, 8);
    assert_int_equal(polylines.count, 88);
    assert_int_equal(polylines.point_count, 2 * 88);
    for (size_t i = 0; i < polylines.count; i++) {
        assert_point(polylines.items[i].points[0], 8 * i, 0, 0);
        assert_point(polylines.items[i].points[1], 8 * i, 1, 0);
    }
    polylines_free(&polylines);
}

static void a_gap_is_kept_until_the_budget_needs_its_room(void **state)
{
    (void)state;
    Polylines polylines;
    polylines_init(&polylines, 4, 50);
    for (int spell = 0; spell < 1000; spell++) {
        polylines_break(&polylines, 0);
        for (int step = 0; step < 3; step++)
            polylines_add(&polylines, 0, (ThrongVec2){10 * spell + step, 0}, 0.5f);
        if (spell == 1)
            assert_true(polylines.items[0].count == 5 && isnan(polylines.items[0].points[2].x));
        assert_true(polylines.point_count <= 50);
    }
    assert_point(polylines.items[0].points[polylines.items[0].count - 1], 9992, 0, 0);
    polylines_free(&polylines);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walk_there_and_back_keeps_only_its_turning_point),
        cmocka_unit_test(endless_circling_stays_within_the_budget_and_keeps_its_shape),
        cmocka_unit_test(too_many_agents_are_sampled_evenly),
        cmocka_unit_test(a_gap_is_kept_until_the_budget_needs_its_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
