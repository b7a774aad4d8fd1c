/* Archives made by released builds, which every later build must read. Never remake one.
 *
 * format-1.sqlite is from throngd 0.1.0. Run 1 is a batch run of two agents whose paths cross. Run
 * 2 is the same scenario in lockstep, with one order. Run 3 spends 100 frames in the proxy. The
 * positions expected here come from run 1's exact CSV and from run 3's world, not from the archive.
 */
#include "fixture.h"

static void format_1_gives_its_runs_and_their_logs(void **state)
{
    Fixture *f = *state;
    fixture_open_kept(f, "format-1.sqlite");
    Run run = fixture_run(f, 1);
    assert_string_equal(run.def.scenario, "pair");
    assert_int_equal(run.result.status, RUN_FINISHED);
    assert_int_equal(run.result.frames, 281);
    assert_int_equal(run.result.checksum, 0x101bd9dba627c2b9);
    assert_string_equal(
        fixture_query(f, "SELECT value FROM metrics WHERE run = 1 AND name = 'time'"), "13.85");

    RunAgentList agents;
    assert_ok(f, archive_agents(f->archive, 1, (Range){0, 9}, &f->arena, &agents, &f->error));
    assert_true(agents.count == 2 && agents.items[0].arrival_frame == 273);
    RunEventList events;
    assert_ok(f, archive_events(f->archive, 2, (Range){0, 9}, &f->arena, &events, &f->error));
    assert_true(events.count == 4 && events.items[2].kind == RUN_EVENT_ORDERED);
    RunCommandList commands;
    assert_ok(f, archive_commands(f->archive, 2, (Range){0, 9}, &f->arena, &commands, &f->error));
    assert_true(commands.count == 1 && commands.items[0].frame == 20);
    assert_int_equal(commands.items[0].request.size, 21);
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
                        "[-0.86,0.075,1.3,0.04]");
    assert_string_equal(fixture_query(f, "SELECT json_array(count(*), sum(round(x * 1000)),"
                                         " sum(round(y * 1000))) FROM positions WHERE run = 1"),
                        "[556,-218896.0,-89308.0]");
}

static void format_1_gives_its_proxy_time_and_its_views(void **state)
{
    Fixture *f = *state;
    fixture_open_kept(f, "format-1.sqlite");
    assert_string_equal(fixture_query(f, "SELECT json_array(count(*), sum(proxy), max(x))"
                                         " FROM positions WHERE run = 3 AND agent = 0"),
                        "[101,101,-2.791]");
    assert_string_equal(fixture_query(f, "SELECT json_array(run, time, agent, x, y) FROM orders"),
                        "[2,1.0,0,-7.0,2.0]");
}

static void format_1_takes_new_runs(void **state)
{
    Fixture *f = *state;
    fixture_open_kept(f, "format-1.sqlite");
    assert_int_equal(fixture_store(f, 5, 20), 4);
    assert_crowd_stored(f, 4, 5, 20, 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARCHIVE_TEST(format_1_gives_its_runs_and_their_logs),
        ARCHIVE_TEST(format_1_gives_its_positions),
        ARCHIVE_TEST(format_1_gives_its_proxy_time_and_its_views),
        ARCHIVE_TEST(format_1_takes_new_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
