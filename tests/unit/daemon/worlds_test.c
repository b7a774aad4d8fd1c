#include "harness.h"

#include <unistd.h>

#include "base/clock.h"

static size_t count_worlds(Client *client)
{
    return ask(client, REQUEST(LIST_WORLDS), PB_NEW(client->arena, empty))->worlds->n_worlds;
}

static PbWorldInfo *get_world(Client *client, char *name)
{
    return ask(client, REQUEST(GET_WORLD), named(client, name))->world;
}

static void a_name_is_taken_until_its_world_closes(void **state)
{
    Client *client = client_connect(*state);
    PbCreateWorld *request = world_request(client, "w", PB(MODE, LOCKSTEP), "open-10");
    request->no_archive = true;
    for (int i = 0; i < 20; i++) {
        assert_int_equal(ask(client, REQUEST(CREATE_WORLD), request)->world->agents, 10);
        expect_error(try_to(client, REQUEST(CREATE_WORLD), request), PB(ERROR_CODE, EXISTS), "w");
        assert_int_equal(count_worlds(client), 1);
        ask(client, REQUEST(CLOSE_WORLD), named(client, "w"));
        assert_int_equal(count_worlds(client), 0);
    }
    expect_error(try_to(client, REQUEST(PAUSE_WORLD), named(client, "w")),
                 PB(ERROR_CODE, NOT_FOUND), "no world \"w\"");
    request->world = "two\nlines";
    expect_error(try_to(client, REQUEST(CREATE_WORLD), request), PB(ERROR_CODE, INVALID),
                 "control");
}

static void a_world_that_cannot_be_built_answers_all_that_waited_for_it(void **state)
{
    Client *client = client_connect(*state);
    PbCreateWorld *request = world_request(client, "w", PB(MODE, LOCKSTEP), "");
    request->def->scenario->file_name = "cut.xml";
    request->def->scenario->content = (ProtobufCBinaryData){19, (uint8_t *)"<SteerBenchTestCase"};
    uint32_t create = client_send(client, REQUEST(CREATE_WORLD), request);
    expect_error(client_await(client, create), PB(ERROR_CODE, INVALID), "cut.xml");

    client_send(client, REQUEST(CREATE_WORLD), request);
    expect_error(try_to(client, REQUEST(STEP_WORLD), steps(client, "w", 1)),
                 PB(ERROR_CODE, NOT_FOUND), "no world");
    create_world(client, "w", PB(MODE, LOCKSTEP), NULL);
}

static void a_real_time_world_never_runs_ahead_and_steps_only_when_paused(void **state)
{
    Client *client = client_connect(*state);
    double start = clock_seconds();
    assert_int_equal(create_world(client, "w", PB(MODE, REAL_TIME), NULL)->detail,
                     PB(DETAIL, PROXY));
    ask(client, REQUEST(SUBSCRIBE), subscription(client, "w", NULL));
    expect_error(try_to(client, REQUEST(STEP_WORLD), steps(client, "w", 1)), PB(ERROR_CODE, STATE),
                 "pause it");
    while (client->frames.count < 5)
        client_receive(client);

    uint64_t frame = ask(client, REQUEST(PAUSE_WORLD), named(client, "w"))->world->frame;
    assert_between(frame, 4, (clock_seconds() - start) / 0.05);
    usleep(120000);
    assert_int_equal(ask(client, REQUEST(STEP_WORLD), steps(client, "w", 7))->world->frame,
                     frame + 7);

    ask(client, REQUEST(RESUME_WORLD), named(client, "w"));
    while (client->frames.items[client->frames.count - 1]->number < frame + 9)
        client_receive(client);
}

static void a_batch_run_ends_when_all_have_arrived_and_can_still_be_read(void **state)
{
    Client *client = client_connect(*state);
    PbCreateWorld *request = world_request(client, "", PB(MODE, BATCH), NULL);
    request->paused = true;
    char *name = ask(client, REQUEST(CREATE_WORLD), request)->world->world;
    ask(client, REQUEST(APPLY), walker(client, name, vec(0, 0), vec(13.5f, 0)));
    ask(client, REQUEST(RESUME_WORLD), named(client, name));

    PbResults *results = client_await_ending(client)->results;
    assert_int_equal(results->arrived, 1);
    assert_between(results->time, 10, 11);
    assert_between(results->score - results->time - results->energy, -1e-9, 1e-9);
    PbResults *again = ask(client, REQUEST(GET_RESULTS),
                           BODY(get_results, GetResults, m->world = name, m->arrival_times = true))
                           ->results;
    assert_true(again->arrival_times[0] == (double)results->frames * 0.05);
    expect_error(try_to(client, REQUEST(APPLY), walker(client, name, vec(0, 0), vec(1, 0))),
                 PB(ERROR_CODE, STATE), "finished");
}

static void a_frame_limit_ends_a_step_early(void **state)
{
    Client *client = client_connect(*state);
    PbCreateWorld *request = world_request(client, "w", PB(MODE, LOCKSTEP), "open-10");
    request->def->frame_limit = 5;
    ask(client, REQUEST(CREATE_WORLD), request);
    PbWorldInfo *info = ask(client, REQUEST(STEP_WORLD), steps(client, "w", 9))->world;
    assert_int_equal(info->frame, 5);
    assert_int_equal(info->state, PB(WORLD_STATE, FINISHED));
    assert_int_equal(client->endings.count, 1);
}

static void a_bad_command_names_its_cause_and_changes_nothing(void **state)
{
    Client *client = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), NULL);
    Throng__V1__Apply *apply = walker(client, "w", vec(0, 0), vec(1, 0));
    PbAgentDef *agent = apply->command->spawn->agents[0];

    agent->radius = -1;
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, INVALID), "radius");
    agent->radius = 0;
    agent->priority = 128;
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, INVALID), "priority");
    agent->priority = 0;
    agent->goals[0]->kind = PB(GOAL_KIND, SEEK_BOX);
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, INVALID),
                 "agent 0: goal 0: its box is missing");
    agent->goals[0]->kind = -1;
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, INVALID), "GoalKind");

    float vertices[] = {0, 0, 1, 0, 0, 1};
    uint32_t ends[] = {9};
    message_wrap(apply->command, BODY(shape, Shape, m->vertices = vertices, m->n_vertices = 6,
                                      m->ring_ends = ends, m->n_ring_ends = 1));
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, INVALID), "ring_ends");
    message_wrap(apply->command, BODY(drop_view, DropView, m->id = 1u << 31));
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, INVALID), "subscriptions");
    assert_int_equal(get_world(client, "w")->agents, 0);
}

static void agents_are_read_by_page_or_by_id(void **state)
{
    Client *client = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), "open-10");
    PbReadAgents *read = BODY(read_agents, ReadAgents, m->world = "w", m->limit = 4);
    uint32_t seen = 0;
    do {
        PbAgentPage *page = ask(client, REQUEST(READ_AGENTS), read)->agents;
        for (size_t i = 0; i < page->n_agents; i++)
            assert_int_equal(page->agents[i]->id, seen++);
        read->first = page->next;
    } while (read->first != 0);
    assert_int_equal(seen, 10);

    read->ids = (uint32_t[]){7, 10};
    read->n_ids = 1;
    assert_int_equal(ask(client, REQUEST(READ_AGENTS), read)->agents->agents[0]->id, 7);
    read->n_ids = 2;
    expect_error(try_to(client, REQUEST(READ_AGENTS), read), PB(ERROR_CODE, NOT_FOUND), "agent 10");
}

static void a_client_that_vanishes_ends_its_step_and_its_transient_worlds(void **state)
{
    Client *client = client_connect(*state), *other = client_connect(*state);
    create_world(client, "kept", PB(MODE, LOCKSTEP), NULL);
    PbCreateWorld *request = world_request(client, "brief", PB(MODE, LOCKSTEP), NULL);
    request->transient = true;
    ask(client, REQUEST(CREATE_WORLD), request);
    client_send(client, REQUEST(STEP_WORLD), steps(client, "kept", UINT32_MAX));
    while (get_world(other, "kept")->frame == 0)
        usleep(1000);
    expect_error(try_to(other, REQUEST(STEP_WORLD), steps(other, "kept", 1)), PB(ERROR_CODE, STATE),
                 "another client");

    client_hang_up(client);
    for (int tries = 0; count_worlds(other) > 1; tries++) {
        assert_in_range(tries, 0, 10000);
        usleep(1000);
    }
    ask(other, REQUEST(STEP_WORLD), steps(other, "kept", 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        daemon_test(a_name_is_taken_until_its_world_closes),
        daemon_test(a_world_that_cannot_be_built_answers_all_that_waited_for_it),
        daemon_test(a_real_time_world_never_runs_ahead_and_steps_only_when_paused),
        daemon_test(a_batch_run_ends_when_all_have_arrived_and_can_still_be_read),
        daemon_test(a_frame_limit_ends_a_step_early),
        daemon_test(a_bad_command_names_its_cause_and_changes_nothing),
        daemon_test(agents_are_read_by_page_or_by_id),
        daemon_test(a_client_that_vanishes_ends_its_step_and_its_transient_worlds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
