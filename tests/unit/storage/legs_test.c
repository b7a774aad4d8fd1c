/* Time in the proxy: from a recording's events to the rows of `positions`. */
#include "fixture.h"
#include "storage/trajectories/legs.h"

static void record(Fixture *f, Recording *recording, uint64_t frame, const RunEvent *event,
                   const Vec2 *steered)
{
    if (event)
        recording_events(recording, event, 1);
    RunFrame row = {frame, steered != NULL, (uint32_t[]){7}, steered, (Vec2[]){{0}}};
    assert_ok(f, recording_frame(recording, &row, &f->error));
}

/* Agent 7 starts unseen, bends, is steered in frames 6 and 7, is demoted, and leaves. */
static void store_a_life(Fixture *f, bool synced)
{
    const RunEvent *events[12] = {
        [1] = &(RunEvent){1, RUN_EVENT_SPAWNED, 7, 0, {0, 0}},
        [3] = &(RunEvent){3, RUN_EVENT_WAYPOINT, 7, 0, {2, 0}},
        [4] = &(RunEvent){4, RUN_EVENT_ORDERED, 7, 0, {99, 99}},
        [7] = &(RunEvent){7, RUN_EVENT_PROMOTED, 7, 0, {2, 3}}, /* as after a command */
        [8] = &(RunEvent){8, RUN_EVENT_DEMOTED, 7, 0, {2, 5}},
        [10] = &(RunEvent){10, RUN_EVENT_LEFT, 7, 0, {0, 5}},
    };
    const Vec2 *steered[12] = {[6] = &(Vec2){2, 3}, [7] = &(Vec2){2, 4}};
    RunDef def = {.detail = RUN_DETAIL_PROXY, .frame_seconds = 0.5};
    Recording *recording = archive_record(f->archive, &def, &(RunInputs){0}, &f->error);
    assert_ok(f, recording);
    for (uint64_t frame = 0; frame < COUNT_OF(events); frame++) {
        record(f, recording, frame, events[frame], steered[frame]);
        assert_ok(f, !synced || recording_sync(recording, &f->error));
    }
    RunResult result = {.status = RUN_FINISHED, .frames = 11};
    assert_ok(f, recording_finish(recording, &result, &f->error));
}

static void each_frame_of_a_life_has_one_row_however_it_is_written(void **state)
{
    Fixture *f = *state;
    store_a_life(f, false);
    store_a_life(f, true);
    assert_string_equal(
        fixture_query(f, "SELECT group_concat(row, ' ') FROM (SELECT"
                         " format('%d:%g,%g%s', frame, x, y, iif(proxy, '?', '')) AS row"
                         " FROM positions GROUP BY row HAVING count(*) = 2 ORDER BY frame)"),
        "1:0,0? 2:1,0? 3:2,0? 4:2,1? 5:2,2? 6:2,3 7:2,4 8:2,5? 9:1,5?");
    assert_string_equal(fixture_query(f, "SELECT count(*) FROM positions"), "18");
    assert_string_equal(
        fixture_query(f, "SELECT json_array(vx, vy) FROM positions WHERE frame = 9"), "[-2.0,0.0]");

    Box bounds;
    assert_ok(f, archive_bounds(f->archive, 1, &bounds, &f->error));
    assert_memory_equal(&bounds, &((Box){{0, 0}, {2, 5}}), sizeof bounds);
}

static void pages_hold_the_proxy_only_on_request(void **state)
{
    Fixture *f = *state;
    store_a_life(f, false);
    for (int with_proxy = 0; with_proxy < 2; with_proxy++) {
        SampleQuery query = sample_query_default(1);
        query.with_proxy = with_proxy;
        query.limit = 2;
        uint64_t next = with_proxy ? 1 : 6;
        SampleList page;
        do {
            assert_ok(f, archive_samples(f->archive, &query, &f->arena, &page, &f->error));
            for (size_t i = 0; i < page.count; i++)
                assert_int_equal(page.items[i].frame, next++);
        } while (page.count == query.limit);
        assert_int_equal(next, with_proxy ? 10 : 8);
    }
}

static void bundles_keep_every_leg_and_refuse_a_cut_one(void **state)
{
    Fixture *f = *state;
    Legs legs = {0}, read = {0};
    Bundles bundles = {0};
    for (uint32_t i = 0; i < 3 * BUNDLE_LEG_LIMIT; i++)
        ARRAY_PUSH(&legs, (Leg){i % 50, i, 2 + i, 1 + i + i % 2, {-(int)i, 9}, {5, (int)i * 999}});
    legs_bundle(&legs, &f->arena, &bundles);

    size_t count = 0;
    for (Bundle *bundle = bundles.items; bundle < bundles.items + bundles.count; bundle++) {
        assert_ok(f, legs_unbundle(bundle, &read, &f->error));
        for (const Leg *leg = read.items; leg < read.items + read.count; leg++, count++) {
            const Leg *given = &legs.items[leg->agent];
            assert_true(leg->first_frame == given->first_frame && leg->steps == given->steps &&
                        leg->count == given->count && leg->from.x == given->from.x &&
                        leg->to.y == given->to.y);
        }
        bundle->data.size--;
        assert_false(legs_unbundle(bundle, &read, &f->error));
        assert_error(f, ERROR_IO, "damaged");
    }
    assert_int_equal(count, legs.count);
    ARRAY_FREE(&legs);
    ARRAY_FREE(&read);
    ARRAY_FREE(&bundles);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARCHIVE_TEST(each_frame_of_a_life_has_one_row_however_it_is_written),
        ARCHIVE_TEST(pages_hold_the_proxy_only_on_request),
        ARCHIVE_TEST(bundles_keep_every_leg_and_refuse_a_cut_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
