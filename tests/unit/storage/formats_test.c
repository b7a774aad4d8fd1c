/* Archives made by released builds, which every later build must read. Never remake one.
 *
 * format-1.sqlite is from throngd 0.1.0. Run 1 is a batch run of two agents whose paths cross. Run
 * 2 is the same scenario in lockstep, with one order. The positions expected here come from run 1's
 * exact CSV, not from the archive. */
#include "fixture.h"

static void format_1_gives_its_runs_and_their_logs(void **state)
{
    Fixture *f = *state;
    fixture_open_kept(f, "format-1.sqlite");
    Run run = fixture_run(f, 1);
    assert_string_equal(run.def.scenario, "pair");
    assert_int_equal(run.result.status, RUN_FINISHED);
    assert_int_equal(run.result.frames, 274);
    assert_int_equal(run.result.checksum, 0x4f59e1ec38210059);
    assert_string_equal(
        fixture_query(f, "SELECT value FROM metrics WHERE run = 1 AND name = 'time'"), "13.425");

    RunAgentList agents;
    assert_ok(f, archive_agents(f->archive, 1, (Range){0, 9}, &f->arena, &agents, &f->error));
    assert_true(agents.count == 2 && agents.items[0].arrival_frame == 263);
    RunEventList events;
    assert_ok(f, archive_events(f->archive, 2, (Range){0, 9}, &f->arena, &events, &f->error));
    assert_true(events.count == 3 && events.items[2].kind == RUN_EVENT_ARRIVED);
    RunCommandList commands;
    assert_ok(f, archive_commands(f->archive, 2, (Range){0, 9}, &f->arena, &commands, &f->error));
    assert_true(commands.count == 1 && commands.items[0].frame == 20);
    assert_int_equal(commands.items[0].request.size, 26);
    RunInputs inputs;
    assert_ok(f, archive_inputs(f->archive, 2, &f->arena, &inputs, &f->error));
    assert_memory_equal(inputs.scenario.data, "{\"agents\"", 9);
}

static void format_1_gives_its_positions(void **state)
{
    Fixture *f = *state;
    fixture_open_kept(f, "format-1.sqlite");
    assert_string_equal(fixture_query(f, "SELECT json_array(x, y, vx, vy) FROM positions"
                                         " WHERE run = 1 AND agent = 0 AND frame = 128"),
                        "[-0.307,0.744,1.44,0.18]");
    assert_string_equal(fixture_query(f, "SELECT json_array(count(*), sum(round(x * 1000)),"
                                         " sum(round(y * 1000))) FROM positions WHERE run = 1"),
                        "[539,-68396.0,9831.0]");
}

static void format_1_takes_new_runs(void **state)
{
    Fixture *f = *state;
    fixture_open_kept(f, "format-1.sqlite");
    assert_int_equal(fixture_store(f, 5, 20), 3);
    assert_crowd_stored(f, 3, 5, 20, 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARCHIVE_TEST(format_1_gives_its_runs_and_their_logs),
        ARCHIVE_TEST(format_1_gives_its_positions),
        ARCHIVE_TEST(format_1_takes_new_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
