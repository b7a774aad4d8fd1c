/* The proxy's indices and its fitting, each against a plain way to the same answer. */
#include "proxy/delays.h"
#include "proxy/least_squares.h"
#include "proxy/segment_grid.h"
#include "proxy/views.h"
#include "space/cells.h"
#include "testing.h"

static Vec2 draw_point(Random *random, float extent)
{
    float x = random_between(random, -extent, extent);
    return vec(x, random_between(random, -extent, extent));
}

static void em_recovers_a_mixture_from_sums_of_its_draws(void **state)
{
    (void)state;
    const Mixture truth = {{0.6f, 0.3f, 0.1f}, {0.2f, 1.5f, 6}, {0.1f, 0.4f, 1.5f}};
    static DelaySample samples[6000];
    Random random = random_stream(1, 0);
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        size_t part = i % 10 < 6 ? 0 : i % 10 < 9 ? 1 : 2;
        samples[i] = (DelaySample){0, 1 + random_below(&random, 3)};
        for (uint32_t k = 0; k < samples[i].encounters; k++)
            samples[i].delay += truth.mean[part] + truth.deviation[part] * mixture_noise(&random);
    }
    Mixture fit = mixture_fit(samples, COUNT_OF(samples));
    for (int k = 0; k < MIXTURE_PARTS; k++) {
        assert_between(fit.weight[k] - truth.weight[k], -0.02, 0.02);
        assert_between(fit.mean[k] / truth.mean[k], 0.95, 1.05);
        assert_between(fit.deviation[k] / truth.deviation[k], 0.9, 1.1);
    }

    double sum = 0;
    for (int i = 0; i < 100000; i++)
        sum += mixture_draw(&truth, &random);
    assert_between(sum / 100000, 1.15, 1.19);
}

static void em_takes_samples_that_are_all_alike(void **state)
{
    (void)state;
    DelaySample samples[] = {{1, 2}, {1, 2}, {1, 2}, {1, 2}};
    Mixture fit = mixture_fit(samples, COUNT_OF(samples));
    Random random = random_stream(1, 0);
    for (int i = 0; i < 100; i++)
        assert_between(mixture_draw(&fit, &random), 0.45, 0.55);
}

static bool curve_errors(void *context, const double *unknowns, double *errors)
{
    (void)context;
    for (int i = 0; i < 8; i++)
        errors[i] = exp(unknowns[0] + unknowns[1] * i / 8) - exp(0.9 - 1.2 * i / 8);
    return true;
}

static void least_squares_finds_a_curve_and_leaves_alone_what_does_not_matter(void **state)
{
    (void)state;
    double unknowns[3];
    assert_true(least_squares_solve(&(LeastSquares){3, 8, curve_errors, NULL}, unknowns));
    assert_between(unknowns[0], 0.88, 0.92);
    assert_between(unknowns[1], -1.24, -1.16);
    assert_between(unknowns[2], 0, 0);
}

static void a_model_comes_back_from_its_settings_bit_for_bit(void **state)
{
    (void)state;
    DelayModel model, back;
    Error error;
    assert_true(delays_read(&(Setting){"proxy.delays", "pairs"}, 1, &model, &error));
    for (int i = 0; i < DELAY_LAWS; i++)
        model.laws[i] *= 1.0123457f;
    delays_clamp(&model);
    Arena arena = {0};
    size_t count;
    const Setting *settings = delays_write(&model, true, &arena, &count);
    assert_true(delays_read(settings, count, &back, &error));
    assert_memory_equal(&model, &back, sizeof model);
    arena_free(&arena);
}

static void the_index_of_views_answers_as_a_list_of_them_would(void **state)
{
    (void)state;
    Views views = {0};
    Random random = random_stream(2, 0);
    int hits = 0;
    for (int round = 0; round < 4000; round++) {
        uint32_t id = random_below(&random, 200);
        float extent = round % 2 ? 300 : 7000, half = random_between(&random, 1, extent / 10);
        const View *known = views_find(&views, id);
        Box box = known && round % 3 ? box_grow(known->box, 0.3f)
                                     : box_around(draw_point(&random, extent), half);
        View view = views_with_zone(&views, id, box, 4);
        assert_true(view.zone.min.x <= box.min.x - 4 && view.zone.max.y >= box.max.y + 4);
        if (known && round % 5 == 0)
            views_drop(&views, id);
        else
            views_put(&views, &view);

        Vec2 from = draw_point(&random, extent), to = vec_add(from, draw_point(&random, 16));
        bool shown = false, near = false;
        float entry = INFINITY;
        for (const View *each = views.all.items; each < views.all.items + views.all.count; each++) {
            shown |= box_contains(each->box, from);
            near |= box_meets(each->zone, box_around(from, 2));
            entry = minf(entry, zone_entry(each->zone, from, to));
        }
        assert_int_equal(views_contain(&views, from), shown);
        assert_int_equal(views_near(&views, from, 2), near);
        assert_true(views_entry(&views, from, to) == entry);
        hits += shown;
    }
    assert_between(hits, 400, 3600);
    views_free(&views);
}

static void the_segment_grid_finds_every_segment_and_uses_its_room_again(void **state)
{
    (void)state;
    enum {
        COUNT = 2000
    };
    static struct {
        Vec2 at;
        uint32_t place;
    } kept[COUNT];
    SegmentGrid grid;
    segment_grid_init(&grid);
    Random random = random_stream(3, 0);
    for (uint32_t move = 0; move < 40 * COUNT; move++) {
        uint32_t id = move % COUNT, round = move / COUNT;
        if (round > 0) {
            uint32_t moved =
                segment_grid_remove(&grid, segment_cell_at(kept[id].at), kept[id].place);
            kept[moved].place = kept[id].place;
        }
        kept[id].at = vec_add(vec(40 * (float)round - 800, 0), draw_point(&random, 20));
        Segment segment = {.from = kept[id].at, .exit = FOREVER, .id = id};
        kept[id].place = segment_grid_add(&grid, segment_cell_at(segment.from), &segment);
    }
    assert_between((double)grid.pool.count, COUNT, 8 * COUNT);

    Box box = {{750, -7}, {771, 30}};
    int expected = 0, found = 0;
    for (uint32_t id = 0; id < COUNT; id++)
        expected += box_contains(box, kept[id].at);
    for (SegmentScan scan = segments_near(&grid, box); segments_next(&grid, &scan);)
        for (const Segment *segment = scan.begin; segment < scan.end; segment++)
            found += box_contains(box, segment->from) && segment->from.x == kept[segment->id].at.x;
    assert_true(expected > 500);
    assert_int_equal(found, expected);
    segment_grid_free(&grid);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(em_recovers_a_mixture_from_sums_of_its_draws),
        cmocka_unit_test(em_takes_samples_that_are_all_alike),
        cmocka_unit_test(least_squares_finds_a_curve_and_leaves_alone_what_does_not_matter),
        cmocka_unit_test(a_model_comes_back_from_its_settings_bit_for_bit),
        cmocka_unit_test(the_index_of_views_answers_as_a_list_of_them_would),
        cmocka_unit_test(the_segment_grid_finds_every_segment_and_uses_its_room_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
