/* What is recorded comes back. */
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "fixture.h"

static const RunResult FINISHED = {.status = RUN_FINISHED};

static void a_run_keeps_its_definition_inputs_and_result(void **state)
{
    Fixture *f = *state;
    RunDef def = {
        "o'hare\"; DROP TABLE runs", "=café", "hybrid", "full", "0.1.0", UINT64_MAX, 0.05f};
    RunInputs inputs = {{"<a>\0</a>", 8}, {"\x08\x00\xff", 3}};
    RunMetric metrics[] = {{"score", 261.5}, {"time", NAN}};
    RunResult result = {RUN_STOPPED, 40, 3, 2, 0xF00DFACE00000001, metrics, 2, false};
    Recording *recording = archive_record(f->archive, &def, &inputs, &f->error);
    assert_int_equal(fixture_run(f, 1).result.status, RUN_RUNNING);
    assert_false(fixture_run(f, 1).has_checksum);
    assert_ok(f, recording_finish(recording, &result, &f->error));
    fixture_reopen(f);

    Run run = fixture_run(f, 1);
    assert_string_equal(run.def.world, def.world);
    assert_string_equal(run.def.scenario, def.scenario);
    assert_int_equal(run.def.seed, UINT64_MAX);
    assert_true(run.def.frame_seconds == 0.05);
    assert_int_equal(run.result.status, RUN_STOPPED);
    assert_int_equal(run.result.frames, 40);
    assert_int_equal(run.result.agents, 3);
    assert_int_equal(run.result.arrived, 2);
    assert_true(run.has_checksum);
    assert_int_equal(run.result.checksum, result.checksum);
    assert_true(run.started > 0 && run.ended >= run.started);
    assert_int_equal(run.result.metric_count, 2);
    assert_string_equal(run.result.metrics[0].name, "score");
    assert_true(run.result.metrics[0].value == 261.5 && isnan(run.result.metrics[1].value));

    RunInputs read;
    assert_ok(f, archive_inputs(f->archive, 1, &f->arena, &read, &f->error));
    assert_int_equal(read.scenario.size, 8);
    assert_memory_equal(read.scenario.data, inputs.scenario.data, 8);
    assert_int_equal(read.request.size, 3);
    assert_memory_equal(read.request.data, inputs.request.data, 3);
}

static void commands_and_events_come_back_in_order_page_by_page(void **state)
{
    Fixture *f = *state;
    Recording *recording = fixture_record(f);
    for (uint8_t i = 0; i < 5; i++) {
        RunEvent event = {
            i, i == 3 ? RUN_EVENT_WALL_COLLISION : RUN_EVENT_ARRIVED, i, 7, {0.3f, i}};
        recording_command(recording, (RunCommand){i / 2, {&i, 1}});
        recording_events(recording, &event, 1);
        if (i == 1)
            assert_ok(f, recording_sync(recording, &f->error));
    }
    assert_ok(f, recording_finish(recording, &FINISHED, &f->error));

    RunCommandList commands;
    assert_ok(f, archive_commands(f->archive, 1, (Range){1, 3}, &f->arena, &commands, &f->error));
    assert_int_equal(commands.count, 3);
    for (uint8_t i = 1; i <= 3; i++) {
        assert_int_equal(commands.items[i - 1].frame, i / 2);
        assert_memory_equal(commands.items[i - 1].request.data, &i, 1);
    }
    RunEventList events;
    assert_ok(f,
              archive_events(f->archive, 1, (Range){3, SIZE_MAX}, &f->arena, &events, &f->error));
    assert_int_equal(events.count, 2);
    assert_int_equal(events.items[0].kind, RUN_EVENT_WALL_COLLISION);
    assert_int_equal(events.items[0].other, 7);
    assert_int_equal(events.items[1].other, ARCHIVE_NOBODY);
    assert_true(events.items[1].position.x == 0.3f && events.items[1].position.y == 4);
    assert_string_equal(
        fixture_query(f, "SELECT count(*) FROM events WHERE kind = 'arrived' AND x = 0.3"), "4");
}

static void a_burst_larger_than_the_backlog_is_kept_whole(void **state)
{
    enum {
        AGENTS = 300000, /* 6 MB a frame */
        FRAMES = 6
    };
    Fixture *f = *state;
    uint32_t *ids = ARENA_NEW(&f->arena, uint32_t, AGENTS);
    Vec2 *zeros = ARENA_NEW(&f->arena, Vec2, AGENTS);
    for (uint32_t i = 0; i < AGENTS; i++)
        ids[i] = i;
    Recording *recording = fixture_record(f);
    for (uint64_t number = 0; number < FRAMES; number++) {
        RunFrame frame = {number, AGENTS, ids, zeros, zeros};
        recording_command(recording, (RunCommand){number, {&"abcdef"[number], 1}});
        assert_ok(f, recording_frame(recording, &frame, &f->error));
    }
    assert_ok(f, recording_finish(recording, &FINISHED, &f->error));
    assert_string_equal(fixture_query(f, "SELECT count(*) FROM positions"), "1800000");
    assert_string_equal(fixture_query(f, "SELECT group_concat(request, '') FROM commands"),
                        "abcdef");
}

static void a_later_row_for_an_agent_replaces_the_earlier(void **state)
{
    Fixture *f = *state;
    Recording *recording = fixture_record(f);
    RunAgent walking[] = {{0, 0.3f, 0, ARCHIVE_NEVER, 0, 0, NAN, NAN, NAN},
                          {1, 0.5f, 4, ARCHIVE_NEVER, 0, 0, NAN, NAN, NAN}};
    RunAgent arrived = {1, 0.5f, 4, 90, 1, 2, 4.3, 70, 18};
    recording_agents(recording, walking, 2);
    recording_agents(recording, &arrived, 1);
    assert_ok(f, recording_finish(recording, &FINISHED, &f->error));

    RunAgentList agents;
    assert_ok(f, archive_agents(f->archive, 1, (Range){0, 9}, &f->arena, &agents, &f->error));
    assert_int_equal(agents.count, 2);
    assert_true(agents.items[0].radius == 0.3f && isnan(agents.items[0].time));
    assert_int_equal(agents.items[0].arrival_frame, ARCHIVE_NEVER);
    assert_memory_equal(&agents.items[1], &arrived, sizeof arrived);
}

static void agents_that_come_go_and_jump_read_back_within_a_millimetre(void **state)
{
    Fixture *f = *state;
    RunId run = fixture_store(f, 300, 300);
    fixture_reopen(f);
    assert_crowd_stored(f, run, 300, 300, 65536);
}

static void pages_of_any_size_give_each_sample_once(void **state)
{
    Fixture *f = *state;
    assert_crowd_stored(f, fixture_store(f, 3, 4), 3, 4, 1);
    assert_crowd_stored(f, fixture_store(f, 70, 3), 70, 3, 25);
    assert_crowd_stored(f, fixture_store(f, 70, 260), 70, 260, 999);
}

static void a_page_keeps_to_its_frames_agent_and_region(void **state)
{
    Fixture *f = *state;
    SampleQuery path = sample_query_default(fixture_store(f, 300, 300)), square = path;
    SampleList samples;
    path.only_agent = 35;
    path.first_frame = 100;
    path.last_frame = 270;
    assert_ok(f, archive_samples(f->archive, &path, &f->arena, &samples, &f->error));
    assert_int_equal(samples.count, 171);
    for (size_t i = 0; i < samples.count; i++)
        assert_true(samples.items[i].agent == 35 && samples.items[i].frame == 100 + i);

    square.region = &(Box){{-5, 0}, {5.5f, 8}};
    assert_ok(f, archive_samples(f->archive, &square, &f->arena, &samples, &f->error));
    const char *inside = fixture_query(
        f, "SELECT count(*) FROM positions WHERE +x BETWEEN -5 AND 5.5 AND +y BETWEEN 0 AND 8");
    assert_in_range(samples.count, 1000, 10000);
    assert_int_equal(samples.count, strtol(inside, NULL, 10));
}

static void repeated_frames_are_ignored_and_gaps_stay_gaps(void **state)
{
    Fixture *f = *state;
    Recording *recording = fixture_record(f);
    const uint64_t numbers[] = {0, 1, 1, 0, 5, 6, 1ull << 40};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        RunFrame frame = {numbers[i], 1, &(uint32_t){9}, &(Vec2){(float)i, -8000}, &(Vec2){0}};
        assert_ok(f, recording_frame(recording, &frame, &f->error));
    }
    assert_ok(f, recording_frame(recording, &(RunFrame){.number = 1ull << 41}, &f->error));
    assert_ok(f, recording_finish(recording, &FINISHED, &f->error));
    assert_string_equal(
        fixture_query(f, "SELECT group_concat(frame || ':' || x) FROM positions WHERE y = -8000"),
        "0:0.0,1:1.0,5:4.0,6:5.0,1099511627776:6.0");
}

static void frames_become_readable_though_nothing_follows_them(void **state)
{
    Fixture *f = *state;
    Recording *recording = fixture_record(f);
    assert_ok(f, crowd_record(recording, 10, 0, 8, &f->error));
    for (int tries = 0; tries < 600 && fixture_run(f, 1).result.frames < 7; tries++)
        usleep(50000);
    assert_crowd_stored(f, 1, 10, 8, 1000);

    assert_ok(f, crowd_record(recording, 10, 8, 20, &f->error));
    assert_ok(f, recording_finish(recording, &FINISHED, &f->error));
    assert_crowd_stored(f, 1, 10, 20, 1000);
}

static void *record_crowd(void *recording)
{
    Error error;
    bool ok = crowd_record(recording, 200, 0, 280, &error);
    return recording_finish(recording, &FINISHED, &error) && ok ? "" : NULL;
}

static void runs_recorded_at_once_do_not_mix(void **state)
{
    Fixture *f = *state;
    pthread_t threads[3];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        pthread_create(&threads[i], NULL, record_crowd, fixture_record(f));
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
        assert_crowd_stored(f, (RunId)i + 1, 200, 280, 65536);
    }
    RunList runs;
    assert_ok(f, archive_runs(f->archive, (Range){2, 10}, &f->arena, &runs, &f->error));
    assert_true(runs.count == 2 && runs.items[0].id == 2 && runs.items[1].id == 3);
}

static void an_unknown_run_is_not_found(void **state)
{
    Fixture *f = *state;
    fixture_store(f, 1, 1);
    assert_false(archive_run(f->archive, 0, &f->arena, &(Run){0}, &f->error));
    assert_error(f, ERROR_NOT_FOUND, "no run 0");
    assert_false(archive_inputs(f->archive, 2, &f->arena, &(RunInputs){0}, &f->error));
    assert_error(f, ERROR_NOT_FOUND, "no run 2");
    SampleQuery query = sample_query_default(-1);
    assert_false(archive_samples(f->archive, &query, &f->arena, &(SampleList){0}, &f->error));
    assert_error(f, ERROR_NOT_FOUND, "no run -1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARCHIVE_TEST(a_run_keeps_its_definition_inputs_and_result),
        ARCHIVE_TEST(commands_and_events_come_back_in_order_page_by_page),
        ARCHIVE_TEST(a_burst_larger_than_the_backlog_is_kept_whole),
        ARCHIVE_TEST(a_later_row_for_an_agent_replaces_the_earlier),
        ARCHIVE_TEST(agents_that_come_go_and_jump_read_back_within_a_millimetre),
        ARCHIVE_TEST(pages_of_any_size_give_each_sample_once),
        ARCHIVE_TEST(a_page_keeps_to_its_frames_agent_and_region),
        ARCHIVE_TEST(repeated_frames_are_ignored_and_gaps_stay_gaps),
        ARCHIVE_TEST(frames_become_readable_though_nothing_follows_them),
        ARCHIVE_TEST(runs_recorded_at_once_do_not_mix),
        ARCHIVE_TEST(an_unknown_run_is_not_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
