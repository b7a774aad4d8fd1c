/* libthrong against a peer whose every byte the test chooses. tests/e2e covers the real daemon. */
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/wire.h"
#include "proto/codec.h"
#include "testing.h"

typedef struct Pair {
    ThrongClient *client;
    int peer;
    uint32_t replies; /* the library numbers its requests from 1 */
    Encoder *encoder;
    Deframer requests;
} Pair;

static void send_message(const Pair *pair, const Throng__V1__ServerMessage *message)
{
    Bytes stream = {0};
    assert_true(framing_append(&stream, &message->base));
    assert_int_equal(write(pair->peer, stream.data, stream.size), stream.size);
    bytes_free(&stream);
}

/* Sent ahead of the request that it answers, since the test has one thread. */
static void send_reply(Pair *pair, Throng__V1__Reply__BodyCase kind, void *body)
{
    Throng__V1__Reply reply = THRONG__V1__REPLY__INIT;
    reply.id = ++pair->replies;
    reply.body_case = kind;
    reply.error = body; /* the bodies share a union */
    Throng__V1__ServerMessage message = THRONG__V1__SERVER_MESSAGE__INIT;
    message.body_case = THRONG__V1__SERVER_MESSAGE__BODY_REPLY;
    message.reply = &reply;
    send_message(pair, &message);
}

static void send_applied(Pair *pair)
{
    Throng__V1__Applied applied = THRONG__V1__APPLIED__INIT;
    applied.frame = 12;
    send_reply(pair, THRONG__V1__REPLY__BODY_APPLIED, &applied);
}

static void send_refusal(Pair *pair)
{
    Throng__V1__Error error = THRONG__V1__ERROR__INIT;
    error.code = THRONG__V1__ERROR_CODE__ERROR_CODE_NOT_FOUND;
    error.message = "no such agent";
    send_reply(pair, THRONG__V1__REPLY__BODY_ERROR, &error);
}

static void send_frame_with(const Pair *pair, Throng__V1__Frame frame, const CodecAgent *agents,
                            size_t count)
{
    Bytes packed = {0};
    assert_true(encoder_encode(pair->encoder, agents, count, &packed));
    frame.subscription = 7;
    frame.agents = (ProtobufCBinaryData){packed.size, packed.data};
    Throng__V1__ServerMessage message = THRONG__V1__SERVER_MESSAGE__INIT;
    message.body_case = THRONG__V1__SERVER_MESSAGE__BODY_FRAME;
    message.frame = &frame;
    send_message(pair, &message);
    bytes_free(&packed);
}

static void send_frame(const Pair *pair, uint64_t number, const CodecAgent *agents, size_t count)
{
    Throng__V1__Frame frame = THRONG__V1__FRAME__INIT;
    frame.number = number;
    send_frame_with(pair, frame, agents, count);
}

static Throng__V1__Request *last_request(Pair *pair)
{
    enum {
        CAPACITY = 4096
    };
    ssize_t size = read(pair->peer, deframer_space(&pair->requests, CAPACITY), CAPACITY);
    deframer_fill(&pair->requests, size);
    ProtobufCBinaryData last = {0}, next;
    while (deframer_next(&pair->requests, CAPACITY, &next) == DEFRAMED_MESSAGE)
        last = next;
    return throng__v1__request__unpack(NULL, last.len, last.data);
}

static Pair open_pair(ThrongClientDef def)
{
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    Pair pair = {.peer = ends[1], .encoder = encoder_create((CodecFormat){0})};
    Throng__V1__Welcome welcome = THRONG__V1__WELCOME__INIT;
    send_reply(&pair, THRONG__V1__REPLY__BODY_WELCOME, &welcome);
    pair.client = wire_adopt(ends[0], &def, NULL);
    assert_non_null(pair.client);
    return pair;
}

static void close_pair(Pair *pair)
{
    throng_disconnect(pair->client);
    close(pair->peer);
    encoder_destroy(pair->encoder);
    deframer_free(&pair->requests);
}

static ThrongView *subscribe(Pair *pair)
{
    Throng__V1__Subscribed subscribed = THRONG__V1__SUBSCRIBED__INIT;
    subscribed.subscription = 7;
    send_reply(pair, THRONG__V1__REPLY__BODY_SUBSCRIBED, &subscribed);
    ThrongViewDef def = throng_view_def();
    return throng_subscribe(pair->client, "w", &def, NULL);
}

static void frames_that_come_during_a_call_wait_for_the_poll_in_order(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    ThrongView *view = subscribe(&pair);
    send_frame(&pair, 1, (CodecAgent[]){{.id = 2, .x = 1}, {.id = 5, .x = 2}}, 2);
    send_applied(&pair);
    send_frame(&pair, 2, (CodecAgent[]){{.id = 5, .x = 2.5f}, {.id = 9, .y = 4}}, 2);
    assert_int_equal(throng_move_view(view, (ThrongBox){{0, 0}, {1, 1}}, NULL)->frame, 12);

    const ThrongFrame *mirror = throng_view_frame(view);
    assert_int_equal(mirror->count, 0);
    assert_int_equal(throng_poll(pair.client, 0, NULL)->frame->number, 1);
    assert_ptr_equal(throng_poll(pair.client, 0, NULL)->view, view);
    assert_int_equal(throng_poll(pair.client, 0, NULL)->kind, THRONG_MESSAGE_NONE);

    assert_int_equal(mirror->number, 2);
    assert_true(mirror->positions[throng_frame_find(mirror, 5)].x == 2.5f);
    assert_int_equal(throng_frame_find(mirror, 2), -1);
    assert_true(mirror->entered_count == 1 && mirror->entered[0] == 9);
    assert_true(mirror->left_count == 1 && mirror->left[0] == 2);

    ThrongVec2 blended[2];
    throng_view_blend(view, 0.25f, blended);
    assert_true(blended[0].x == 2.125f && blended[1].y == 4);
    throng_view_blend(view, 7, blended);
    assert_true(blended[0].x == 2.5f);
    close_pair(&pair);
}

static void a_frame_for_a_dropped_view_is_skipped(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    ThrongView *view = subscribe(&pair);
    send_frame(&pair, 1, NULL, 0);
    send_applied(&pair);
    assert_true(throng_unsubscribe(view, NULL));
    assert_int_equal(throng_poll(pair.client, 0, NULL)->kind, THRONG_MESSAGE_NONE);
    close_pair(&pair);
}

static void a_view_follows_an_agent_until_it_is_moved(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    ThrongView *view = subscribe(&pair);
    ThrongBox box = {{-1, -2}, {3, 4}};
    send_applied(&pair);
    assert_non_null(throng_follow(view, 5, box, NULL));
    Throng__V1__Request *request = last_request(&pair);
    assert_true(request->move_view->follow->agent == 5 && request->move_view->view->max_x == 3);
    throng__v1__request__free_unpacked(request, NULL);

    send_applied(&pair);
    assert_non_null(throng_move_view(view, box, NULL));
    request = last_request(&pair);
    assert_null(request->move_view->follow);
    throng__v1__request__free_unpacked(request, NULL);
    close_pair(&pair);
}

static void the_socket_is_readable_when_a_frame_waits(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    subscribe(&pair);
    struct pollfd waiting = {.fd = throng_socket(pair.client), .events = POLLIN};
    assert_int_equal(poll(&waiting, 1, 0), 0);
    send_frame(&pair, 1, NULL, 0);
    assert_int_equal(poll(&waiting, 1, 0), 1);
    close_pair(&pair);
}

static void footsteps_come_with_their_frame(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    subscribe(&pair);
    Throng__V1__Footstep footstep = THRONG__V1__FOOTSTEP__INIT, *list = &footstep;
    footstep.agent = 4;
    footstep.right = true;
    footstep.y = 2.5f;
    footstep.land_frame = 19;
    Throng__V1__Frame sent = THRONG__V1__FRAME__INIT;
    sent.footsteps = &list;
    sent.n_footsteps = 1;
    send_frame_with(&pair, sent, &(CodecAgent){.id = 4, .radius = 0.5f}, 1);

    const ThrongFrame *frame = throng_poll(pair.client, -1, NULL)->frame;
    assert_int_equal(frame->footstep_count, 1);
    assert_int_equal(frame->footsteps->agent, frame->ids[0]);
    assert_int_equal(frame->footsteps->land_frame, 19);
    assert_true(frame->footsteps->right && frame->footsteps->place.y == 2.5f);
    close_pair(&pair);
}

static void a_refusal_is_a_value_and_the_connection_goes_on(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    send_refusal(&pair);
    send_applied(&pair);
    ThrongError error;
    assert_null(throng_remove(pair.client, "w", &(uint32_t){3}, 1, &error));
    assert_int_equal(error.code, THRONG_ERROR_NOT_FOUND);
    assert_string_equal(error.message, "no such agent");
    assert_non_null(throng_remove(pair.client, "w", &(uint32_t){0}, 1, &error));
    close_pair(&pair);
}

static void a_pipelined_command_does_not_wait_and_its_refusal_is_polled(void **state)
{
    (void)state;
    ThrongClientDef def = throng_client_def();
    def.pipelined = true;
    Pair pair = open_pair(def);
    assert_non_null(throng_remove_obstacle(pair.client, "w", 0, NULL));
    assert_non_null(throng_remove_obstacle(pair.client, "w", 1, NULL));
    send_applied(&pair);
    send_refusal(&pair);
    const ThrongMessage *message = throng_poll(pair.client, 0, NULL);
    assert_int_equal(message->kind, THRONG_MESSAGE_REFUSED);
    assert_int_equal(message->error->code, THRONG_ERROR_NOT_FOUND);
    close_pair(&pair);
}

static void definitions_from_an_older_header_get_defaults_for_what_they_lack(void **state)
{
    (void)state;
    struct {
        size_t size;
        const ThrongGoalDef *goals;
        size_t goal_count;
        const char *steering;
        ThrongVec2 position;
    } old[2] = {{.size = sizeof *old, .position = {1, 2}},
                {.size = sizeof *old, .position = {3, 4}}};
    Pair pair = open_pair(throng_client_def());
    send_applied(&pair);
    assert_non_null(throng_spawn(pair.client, "w", (ThrongAgentDef *)old, 2, NULL));

    Throng__V1__Request *request = last_request(&pair);
    const Throng__V1__AgentDef *second = request->apply->command->spawn->agents[1];
    assert_true(second->position->x == 3 && second->position->y == 4 && second->radius == 0.5f);
    throng__v1__request__free_unpacked(request, NULL);
    close_pair(&pair);
}

static void a_definition_that_is_unset_or_too_new_is_refused(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    ThrongError error;
    ThrongWorldDef def = {0};
    assert_null(throng_create_world(pair.client, &def, &error));
    assert_int_equal(error.code, THRONG_ERROR_INVALID);
    def.size = sizeof def + 8;
    assert_null(throng_create_world(pair.client, &def, &error));
    assert_int_equal(error.code, THRONG_ERROR_UNSUPPORTED);
    close_pair(&pair);
}

static void what_came_before_the_daemon_went_is_still_delivered(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    subscribe(&pair);
    send_frame(&pair, 1, NULL, 0);
    shutdown(pair.peer, SHUT_WR);
    ThrongError error;
    assert_null(throng_pause_world(pair.client, "w", &error));
    assert_int_equal(throng_poll(pair.client, 0, NULL)->kind, THRONG_MESSAGE_FRAME);
    assert_null(throng_poll(pair.client, 0, &error));
    assert_int_equal(error.code, THRONG_ERROR_CONNECTION);
    close_pair(&pair);
}

static void a_silent_daemon_fails_a_call_at_its_timeout(void **state)
{
    (void)state;
    ThrongClientDef def = throng_client_def();
    def.call_timeout_ms = 10;
    Pair pair = open_pair(def);
    ThrongError error;
    assert_null(throng_get_world(pair.client, "w", &error));
    assert_string_equal(error.message, "the daemon did not answer in time");
    close_pair(&pair);
}

static void a_poll_pings_and_gives_up_on_a_daemon_that_stays_silent(void **state)
{
    (void)state;
    ThrongClientDef def = throng_client_def();
    def.heartbeat_ms = 2;
    Pair pair = open_pair(def);
    ThrongError error;
    assert_null(throng_poll(pair.client, -1, &error));
    assert_string_equal(error.message, "the daemon has missed three heartbeats");
    Throng__V1__Request *request = last_request(&pair);
    assert_int_equal(request->body_case, THRONG__V1__REQUEST__BODY_PING);
    throng__v1__request__free_unpacked(request, NULL);
    close_pair(&pair);
}

static void an_input_is_sent_and_its_echo_comes_with_a_frame(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    subscribe(&pair);
    send_applied(&pair);
    ThrongInputDef input = throng_input_def();
    input.agent = 4;
    input.sequence = 9;
    input.velocity.y = 2;
    assert_non_null(throng_drive(pair.client, "w", &input, 1, NULL));
    Throng__V1__Request *request = last_request(&pair);
    const Throng__V1__Input *sent = request->apply->command->drive->inputs[0];
    assert_true(sent->agent == 4 && sent->sequence == 9 && sent->velocity_y == 2);
    throng__v1__request__free_unpacked(request, NULL);

    Throng__V1__Echo echo = THRONG__V1__ECHO__INIT;
    echo.sequence = 9;
    echo.velocity_y = 0.7f;
    Throng__V1__Frame frame = THRONG__V1__FRAME__INIT;
    frame.echoes = &(Throng__V1__Echo *){&echo};
    frame.n_echoes = 1;
    send_frame_with(&pair, frame, &(CodecAgent){.id = 4}, 1);
    const ThrongFrame *got = throng_poll(pair.client, 0, NULL)->frame;
    assert_int_equal(got->echo_count, 1);
    assert_true(got->echoes[0].sequence == 9 && got->echoes[0].velocity.y == 0.7f);
    close_pair(&pair);
}

static void a_players_agents_are_gathered_over_pages(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    Throng__V1__Agent agent = THRONG__V1__AGENT__INIT;
    Throng__V1__AgentPage page = THRONG__V1__AGENT_PAGE__INIT;
    page.agents = &(Throng__V1__Agent *){&agent};
    page.n_agents = 1;
    for (agent.id = 3; agent.id <= 4; agent.id++) {
        agent.x = (float)agent.id;
        page.next = agent.id == 3 ? 4 : 0;
        send_reply(&pair, THRONG__V1__REPLY__BODY_AGENTS, &page);
    }
    const ThrongAgents *own = throng_own_agents(pair.client, "w", NULL);
    assert_int_equal(own->count, 2);
    assert_true(own->ids[0] == 3 && own->ids[1] == 4 && own->positions[1].x == 4);
    close_pair(&pair);
}

static void a_peer_that_speaks_another_protocol_is_an_error(void **state)
{
    (void)state;
    Pair pair = open_pair(throng_client_def());
    assert_int_equal(write(pair.peer, "HTTP/1.1 400", 12), 12);
    ThrongError error;
    assert_null(throng_poll(pair.client, 0, &error));
    assert_int_equal(error.code, THRONG_ERROR_PROTOCOL);
    close_pair(&pair);
}

static void a_malformed_address_is_refused_without_connecting(void **state)
{
    (void)state;
    const char *const addresses[] = {"", "7470", "127.0.0.1:", "127.0.0.1:65536", ":1", "unix:"};
    for (size_t i = 0; i < sizeof addresses / sizeof *addresses; i++) {
        ThrongClientDef def = throng_client_def();
        def.address = addresses[i];
        ThrongError error;
        assert_null(throng_connect(&def, &error));
        assert_int_equal(error.code, THRONG_ERROR_INVALID);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_that_come_during_a_call_wait_for_the_poll_in_order),
        cmocka_unit_test(a_frame_for_a_dropped_view_is_skipped),
        cmocka_unit_test(a_view_follows_an_agent_until_it_is_moved),
        cmocka_unit_test(the_socket_is_readable_when_a_frame_waits),
        cmocka_unit_test(footsteps_come_with_their_frame),
        cmocka_unit_test(a_refusal_is_a_value_and_the_connection_goes_on),
        cmocka_unit_test(a_pipelined_command_does_not_wait_and_its_refusal_is_polled),
        cmocka_unit_test(definitions_from_an_older_header_get_defaults_for_what_they_lack),
        cmocka_unit_test(a_definition_that_is_unset_or_too_new_is_refused),
        cmocka_unit_test(what_came_before_the_daemon_went_is_still_delivered),
        cmocka_unit_test(a_silent_daemon_fails_a_call_at_its_timeout),
        cmocka_unit_test(a_poll_pings_and_gives_up_on_a_daemon_that_stays_silent),
        cmocka_unit_test(an_input_is_sent_and_its_echo_comes_with_a_frame),
        cmocka_unit_test(a_players_agents_are_gathered_over_pages),
        cmocka_unit_test(a_peer_that_speaks_another_protocol_is_an_error),
        cmocka_unit_test(a_malformed_address_is_refused_without_connecting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
