#include "harness.h"

#include <sys/resource.h>

static PbRunInfo *get_run(Client *client, uint64_t run)
{
    return ask(client, REQUEST(GET_RUN), BODY(run_id, RunId, m->run = run))->run;
}

/* At proxy detail, with a view that moves, a spawn, a removal and a refused command. */
static uint64_t play(Client *client)
{
    PbCreateWorld *request = world_request(client, "w", PB(MODE, LOCKSTEP), "town-60");
    request->def->detail = PB(DETAIL, PROXY);
    uint64_t run = ask(client, REQUEST(CREATE_WORLD), request)->world->run;
    Throng__V1__Subscribe *subscribe = subscription(client, "w", box(client, -999, -999, 999, 999));
    subscribe->exact = true;
    ask(client, REQUEST(SUBSCRIBE), subscribe);
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 20));

    Throng__V1__Apply *apply = walker(client, "w", vec(500, 500), vec(502, 500));
    assert_int_equal(ask(client, REQUEST(APPLY), apply)->applied->first_id, 60);
    message_wrap(apply->command, BODY(remove, Remove, m->n_agents = 1));
    apply->command->remove->agents = (uint32_t[]){3};
    ask(client, REQUEST(APPLY), apply);
    expect_error(try_to(client, REQUEST(APPLY), apply), PB(ERROR_CODE, NOT_FOUND), "agent 3");

    PbBox *view = box(client, 0, 0, 999, 999);
    ask(client, REQUEST(MOVE_VIEW),
        BODY(move_view, MoveView, m->world = "w", m->subscription = 1, m->view = view));
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 60));
    return run;
}

static void expect_within(DecodedFrame streamed, DecodedFrame stored)
{
    size_t at = 0;
    for (size_t i = 0; i < streamed.count; i++) {
        while (at < stored.count && stored.agents[at].id != streamed.agents[i].id)
            at++;
        assert_true(at < stored.count);
        assert_between(stored.agents[at].x - streamed.agents[i].x, -0.0006, 0.0006);
        assert_between(stored.agents[at].y - streamed.agents[i].y, -0.0006, 0.0006);
        assert_true(stored.agents[at].radius == streamed.agents[i].radius);
    }
}

static void after_a_restart_a_run_reads_back_as_it_was_streamed(void **state)
{
    Client *watcher = client_connect(*state);
    uint64_t run = play(watcher);
    daemon_stop(*state);
    PbResults *results = client_await_ending(watcher)->results;
    assert_null(client_receive(watcher));
    daemon_start(*state);

    Client *client = client_connect(*state);
    /* The restart has resumed it. */
    ask(client, REQUEST(CLOSE_WORLD), BODY(world_name, WorldName, m->world = "w"));
    PbRunInfo *info = get_run(client, run);
    assert_int_equal(info->status, PB(RUN_STATUS, FINISHED));
    assert_string_equal(info->def->scenario->builtin, "town-60");
    ProtobufCBinaryData sent = message_pack(client->arena, results);
    assert_memory_equal(message_pack(client->arena, info->results).data, sent.data, sent.len);

    Decoder *streamed = decoder_create(), *stored = decoder_create();
    Throng__V1__ReadFrames *read = BODY(read_frames, ReadFrames, m->run = run, m->limit = 7);
    size_t number = 0;
    do {
        Throng__V1__FramePage *page = ask(client, REQUEST(READ_FRAMES), read)->frames;
        for (size_t i = 0; i < page->n_frames; i++, number++) {
            assert_int_equal(page->frames[i]->number, number);
            expect_within(decode(streamed, watcher->frames.items[number]),
                          decode(stored, page->frames[i]));
        }
        read->first = page->next;
    } while (read->first != 0);
    assert_int_equal(number, 81);
    decoder_destroy(streamed);
    decoder_destroy(stored);
}

static void a_replay_follows_the_command_log_to_the_same_checksum(void **state)
{
    Client *client = client_connect(*state);
    uint64_t run = play(client);
    Throng__V1__RunId *id = BODY(run_id, RunId, m->run = run);
    expect_error(try_to(client, REQUEST(REPLAY_RUN), id), PB(ERROR_CODE, STATE), "running");
    ask(client, REQUEST(CLOSE_WORLD), named(client, "w"));

    Throng__V1__Replayed *replayed = ask(client, REQUEST(REPLAY_RUN), id)->replayed;
    assert_true(replayed->matches);
    assert_int_equal(replayed->frames, 80);
    assert_int_equal(replayed->checksum, client_await_ending(client)->results->checksum);
    id->run = 99;
    expect_error(try_to(client, REQUEST(REPLAY_RUN), id), PB(ERROR_CODE, NOT_FOUND), "99");
}

static void a_run_keeps_its_agents_events_and_obstacles(void **state)
{
    Client *client = client_connect(*state);
    uint64_t run = play(client);
    Throng__V1__ReadObstacles *read = BODY(read_obstacles, ReadObstacles, m->world = "w");
    ProtobufCBinaryData live =
        message_pack(client->arena, ask(client, REQUEST(READ_OBSTACLES), read)->obstacles);
    ask(client, REQUEST(CLOSE_WORLD), named(client, "w"));
    read = BODY(read_obstacles, ReadObstacles, m->run = run);
    PbObstaclePage *obstacles = ask(client, REQUEST(READ_OBSTACLES), read)->obstacles;
    assert_true(obstacles->n_obstacles > 0);
    assert_memory_equal(message_pack(client->arena, obstacles).data, live.data, live.len);

    PbAgent *agent =
        ask(client, REQUEST(READ_AGENTS),
            BODY(read_agents, ReadAgents, m->run = run, m->first = 60, m->destinations = true))
            ->agents->agents[0];
    assert_true(agent->arrived);
    assert_int_equal(agent->spawn_frame, 20);
    assert_true(agent->destination->x == 502);

    size_t spawned = 0;
    uint64_t arrival = 0;
    Throng__V1__ReadEvents *events = BODY(read_events, ReadEvents, m->run = run, m->limit = 25);
    do {
        Throng__V1__EventPage *page = ask(client, REQUEST(READ_EVENTS), events)->events;
        for (size_t i = 0; i < page->n_events; i++) {
            spawned += page->events[i]->kind == PB(EVENT_KIND, SPAWNED);
            if (page->events[i]->kind == PB(EVENT_KIND, ARRIVED) && page->events[i]->agent == 60)
                arrival = page->events[i]->frame;
        }
        events->first = page->next;
    } while (events->first != 0);
    assert_int_equal(spawned, 61);
    assert_int_equal(arrival, agent->arrival_frame);
}

static void runs_are_listed_in_pages_but_for_those_not_archived(void **state)
{
    Client *client = client_connect(*state);
    for (int i = 0; i < 4; i++) {
        PbCreateWorld *request = world_request(client, "", PB(MODE, LOCKSTEP), NULL);
        request->no_archive = i == 1;
        ask(client, REQUEST(CREATE_WORLD), request);
    }
    Throng__V1__ListRuns *list = BODY(list_runs, ListRuns, m->limit = 2);
    Throng__V1__RunPage *page = ask(client, REQUEST(LIST_RUNS), list)->runs;
    assert_int_equal(page->n_runs, 2);
    assert_string_equal(page->runs[1]->world, "world-3");
    assert_null(page->runs[1]->results);
    list->first = page->next;
    page = ask(client, REQUEST(LIST_RUNS), list)->runs;
    assert_int_equal(page->n_runs, 1);
    assert_int_equal(page->next, 0);
}

static void a_world_outlives_a_full_archive_and_its_end_says_so(void **state)
{
    Client *client = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), "open-100");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, usual.rlim_max});
    Throng__V1__Reply *stepped = try_to(client, REQUEST(STEP_WORLD), steps(client, "w", 200));
    Throng__V1__Reply *closed = try_to(client, REQUEST(CLOSE_WORLD), named(client, "w"));
    setrlimit(RLIMIT_FSIZE, &usual);

    expect_error(stepped, PB(ERROR_CODE, IO), "would not survive a restart");
    expect_error(closed, PB(ERROR_CODE, IO), "not fully archived");
    const Throng__V1__WorldEnded *ending = client_await_ending(client);
    assert_int_equal(ending->world->frame, 200);
    assert_int_equal(ending->error->code, PB(ERROR_CODE, IO));
    assert_int_equal(create_world(client, "w", PB(MODE, LOCKSTEP), NULL)->run, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        daemon_test(after_a_restart_a_run_reads_back_as_it_was_streamed),
        daemon_test(a_replay_follows_the_command_log_to_the_same_checksum),
        daemon_test(a_run_keeps_its_agents_events_and_obstacles),
        daemon_test(runs_are_listed_in_pages_but_for_those_not_archived),
        daemon_test(a_world_outlives_a_full_archive_and_its_end_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
