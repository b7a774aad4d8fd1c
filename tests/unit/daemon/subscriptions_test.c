#include "harness.h"

#include <unistd.h>

static size_t count_events(const Client *client, uint32_t subscription, Throng__V1__EventKind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < client->frames.count; i++) {
        const PbFrame *frame = client->frames.items[i];
        for (size_t e = 0; frame->subscription == subscription && e < frame->n_events; e++)
            count += frame->events[e]->kind == kind;
    }
    return count;
}

static uint64_t frame_of(Client *client, char *world)
{
    return ask(client, REQUEST(GET_WORLD), named(client, world))->world->frame;
}

static void an_agent_enters_a_view_leaves_it_and_arrives_in_the_next(void **state)
{
    Client *client = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), NULL);
    ask(client, REQUEST(APPLY), walker(client, "w", vec(0, 0), vec(10, 0)));
    Throng__V1__Subscribe *request = subscription(client, "w", box(client, 2, -1, 4, 1));
    uint32_t id = ask(client, REQUEST(SUBSCRIBE), request)->subscribed->subscription;
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 100));
    PbBox *next = box(client, 8, -1, 12, 1);
    ask(client, REQUEST(MOVE_VIEW),
        BODY(move_view, MoveView, m->world = "w", m->subscription = id, m->view = next));
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 100));
    assert_int_equal(client->frames.count, 201);

    Decoder *decoder = decoder_create();
    size_t entered = 0, left = 0;
    for (size_t i = 0; i < client->frames.count; i++) {
        assert_int_equal(client->frames.items[i]->number, i);
        DecodedFrame frame = decode(decoder, client->frames.items[i]);
        assert_int_equal(frame.keyframe, i == 0);
        entered += frame.entered_count;
        left += frame.left_count;
        if (frame.count > 0)
            assert_between(frame.agents[0].x, i <= 100 ? 2 : 8, i <= 100 ? 4 : 12);
    }
    decoder_destroy(decoder);
    assert_int_equal(entered, 2);
    assert_int_equal(left, 1);
    assert_int_equal(count_events(client, id, PB(EVENT_KIND, ARRIVED)), 1);

    ask(client, REQUEST(UNSUBSCRIBE),
        BODY(unsubscribe, Unsubscribe, m->world = "w", m->subscription = id));
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 1));
    assert_int_equal(client->frames.count, 201);
}

static void events_outside_a_view_come_only_on_request_and_survive_an_interval(void **state)
{
    Client *client = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), NULL);
    ask(client, REQUEST(APPLY), walker(client, "w", vec(0, 0), vec(2, 0)));
    Throng__V1__Subscribe *request = subscription(client, "w", box(client, 50, 50, 60, 60));
    request->interval = 40;
    uint32_t plain = ask(client, REQUEST(SUBSCRIBE), request)->subscribed->subscription;
    request->all_events = true;
    uint32_t all = ask(client, REQUEST(SUBSCRIBE), request)->subscribed->subscription;
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 90));
    assert_int_equal(client->frames.count, 2 * 3);
    assert_int_equal(count_events(client, plain, PB(EVENT_KIND, ARRIVED)), 0);
    assert_int_equal(count_events(client, all, PB(EVENT_KIND, ARRIVED)), 1);

    ask(client, REQUEST(CLOSE_WORLD), named(client, "w"));
    assert_int_equal(client->frames.items[client->frames.count - 1]->number, 90);
    assert_int_equal(client->endings.count, 1);
}

static void a_bad_subscription_or_anothers_is_refused(void **state)
{
    Client *client = client_connect(*state), *other = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), NULL);
    Throng__V1__Subscribe *request = subscription(client, "w", box(client, 0, 0, NAN, 1));
    expect_error(try_to(client, REQUEST(SUBSCRIBE), request), PB(ERROR_CODE, INVALID), "finite");
    request->view->max_x = -1;
    expect_error(try_to(client, REQUEST(SUBSCRIBE), request), PB(ERROR_CODE, INVALID), "minimum");
    request->view->max_x = 1;
    request->precision = -1;
    expect_error(try_to(client, REQUEST(SUBSCRIBE), request), PB(ERROR_CODE, INVALID), "precision");
    request->precision = 0;
    for (int i = 0; i < 64; i++)
        ask(client, REQUEST(SUBSCRIBE), request);
    expect_error(try_to(client, REQUEST(SUBSCRIBE), request), PB(ERROR_CODE, LIMIT), "64");
    expect_error(try_to(other, REQUEST(UNSUBSCRIBE),
                        BODY(unsubscribe, Unsubscribe, m->world = "w", m->subscription = 1)),
                 PB(ERROR_CODE, NOT_FOUND), "subscription 1");
}

/* Many exact subscriptions fill a socket with few steps. */
static void subscribe_heavily(Client *client, int count)
{
    Throng__V1__Subscribe *request = subscription(client, "w", NULL);
    request->exact = request->headings = true;
    for (int i = 0; i < count; i++)
        ask(client, REQUEST(SUBSCRIBE), request);
}

static void a_client_that_does_not_read_holds_up_no_one_and_gets_a_fresh_keyframe(void **state)
{
    Client *client = client_connect(*state), *slow = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), "open-200");
    subscribe_heavily(slow, 30);
    ask(client, REQUEST(STEP_WORLD), steps(client, "w", 300));

    Decoder *decoder = decoder_create();
    DecodedFrame frame = {0};
    size_t received = 0;
    for (uint64_t number = 0, next = 0; number < 300; next++) {
        while (next == slow->frames.count)
            client_receive(slow);
        if (slow->frames.items[next]->subscription != 1)
            continue;
        frame = decode(decoder, slow->frames.items[next]);
        assert_int_equal(frame.keyframe, slow->frames.items[next]->number != number + 1);
        number = slow->frames.items[next]->number;
        received++;
    }
    assert_in_range(received, 2, 290);

    PbAgentPage *page =
        ask(client, REQUEST(READ_AGENTS), BODY(read_agents, ReadAgents, m->world = "w"))->agents;
    assert_int_equal(frame.count, 200);
    for (size_t i = 0; i < frame.count; i++)
        assert_true(frame.agents[i].x == page->agents[i]->x);
    decoder_destroy(decoder);
}

static void a_batch_run_waits_for_its_creator_who_sees_every_frame(void **state)
{
    Client *client = client_connect(*state), *other = client_connect(*state);
    PbCreateWorld *request = world_request(client, "w", PB(MODE, BATCH), "open-400");
    request->paused = true;
    request->def->frame_limit = 120;
    ask(client, REQUEST(CREATE_WORLD), request);
    subscribe_heavily(client, 60);
    ask(client, REQUEST(RESUME_WORLD), named(client, "w"));

    uint64_t before, now = 0;
    do {
        before = now;
        usleep(30000);
        now = frame_of(other, "w");
    } while (now == 0 || now != before);
    assert_in_range(now, 1, 119);

    assert_int_equal(client_await_ending(client)->results->frames, 120);
    assert_int_equal(client->frames.count, 60 * 121);
    for (size_t i = 0; i < client->frames.count; i++)
        assert_int_equal(client->frames.items[i]->number, i / 60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        daemon_test(an_agent_enters_a_view_leaves_it_and_arrives_in_the_next),
        daemon_test(events_outside_a_view_come_only_on_request_and_survive_an_interval),
        daemon_test(a_bad_subscription_or_anothers_is_refused),
        daemon_test(a_client_that_does_not_read_holds_up_no_one_and_gets_a_fresh_keyframe),
        daemon_test(a_batch_run_waits_for_its_creator_who_sees_every_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
