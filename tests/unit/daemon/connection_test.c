#include "harness.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "daemon/access/limits.h"

static void expect_refusal(Client *client, uint32_t id, PbErrorCode code, const char *reason)
{
    expect_error(client_await(client, id), code, reason);
    assert_null(client_receive(client));
}

static void a_hello_gets_the_version_and_the_limits(void **state)
{
    Client *client = client_dial(*state);
    Throng__V1__Welcome *welcome =
        ask(client, REQUEST(HELLO), BODY(hello, Hello, m->protocol = 7))->welcome;
    assert_int_equal(welcome->protocol, 1);
    assert_int_equal(welcome->limits->request_bytes, limits_default().request_bytes);
    assert_true(welcome->has_archive);
}

static void nothing_is_served_before_a_good_hello(void **state)
{
    Client *client = client_dial(*state);
    uint32_t id = client_send(client, REQUEST(LIST_WORLDS), PB_NEW(client->arena, empty));
    expect_refusal(client, id, PB(ERROR_CODE, PROTOCOL), "hello");

    client = client_dial(*state);
    id = client_send(client, REQUEST(HELLO), PB_NEW(client->arena, hello));
    expect_refusal(client, id, PB(ERROR_CODE, UNSUPPORTED), "version");
}

static void garbage_ends_its_own_connection_and_no_other(void **state)
{
    Client *other = client_connect(*state);
    create_world(other, "w", PB(MODE, LOCKSTEP), "open-10");

    Client *client = client_connect(*state);
    client_write(client, "\x03\0\0\0\xff\xff\xff", 7);
    expect_refusal(client, 0, PB(ERROR_CODE, PROTOCOL), "not a throng.v1.Request");

    client = client_dial(*state);
    client_write(client, "GET / HTTP/1.1\r\n\r\n", 18);
    expect_refusal(client, 0, PB(ERROR_CODE, LIMIT), "over the limit");

    client = client_connect(*state);
    client_write(client, "\x40\0\0\0\x08", 5);
    client_hang_up(client);

    assert_int_equal(ask(other, REQUEST(STEP_WORLD), steps(other, "w", 2))->world->frame, 2);
}

static void an_unknown_request_is_refused_and_the_connection_stays(void **state)
{
    Client *client = client_connect(*state);
    client_write(client, "\x05\0\0\0\x08\x63\xba\x3e\x00", 9); /* id 99, field 999 */
    expect_error(client_await(client, 99), PB(ERROR_CODE, UNSUPPORTED), "newer");
    ask(client, REQUEST(LIST_WORLDS), PB_NEW(client->arena, empty));
}

static void every_request_is_answered_when_its_fields_are_left_out(void **state)
{
    Client *client = client_connect(*state);
    create_world(client, "w", PB(MODE, LOCKSTEP), NULL);
    const ProtobufCMessageDescriptor *type = &throng__v1__request__descriptor;
    for (unsigned i = 1; i < type->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &type->fields[i];
        char *body = message_new(client->arena, field->descriptor);
        const ProtobufCFieldDescriptor *world =
            protobuf_c_message_descriptor_get_field_by_name(field->descriptor, "world");
        Throng__V1__Reply *reply = try_to(client, field->id, body);
        if (reply->body_case == THRONG__V1__REPLY__BODY_ERROR && i > 1)
            assert_int_not_equal(reply->error->code, PB(ERROR_CODE, UNSUPPORTED));
        if (world && field->id != REQUEST(CLOSE_WORLD)) {
            *(const char **)(body + world->offset) = "w";
            try_to(client, field->id, body);
        }
    }
    assert_int_equal(ask(client, REQUEST(GET_WORLD), named(client, "w"))->world->frame, 1);
}

static void pipelined_requests_to_a_world_keep_their_order(void **state)
{
    Client *client = client_connect(*state);
    client_send(client, REQUEST(CREATE_WORLD),
                world_request(client, "w", PB(MODE, LOCKSTEP), NULL));
    Throng__V1__Apply *large = walker(client, "w", vec(0, 0), vec(9, 0));
    char *long_name = memset(ARENA_NEW(client->arena, char, 100001), 'x', 100000);
    large->command->spawn->agents[0]->steering = long_name;

    uint32_t first = client->last_id + 1;
    for (int i = 0; i < 100; i++) {
        client_send(client, REQUEST(STEP_WORLD), steps(client, "w", 3));
        client_send(client, REQUEST(APPLY),
                    i == 50 ? large : walker(client, "w", vec(0, 2 * i), vec(9, 2 * i)));
    }
    /* The refusal can overtake replies that are waiting to be durable. */
    Throng__V1__Reply *replies[200] = {0};
    for (size_t answered = 0; answered < COUNT_OF(replies);) {
        Throng__V1__ServerMessage *message = client_receive(client);
        assert_non_null(message);
        if (message->body_case != THRONG__V1__SERVER_MESSAGE__BODY_REPLY ||
            message->reply->id < first)
            continue;
        assert_in_range(message->reply->id - first, 0, COUNT_OF(replies) - 1);
        assert_null(replies[message->reply->id - first]);
        replies[message->reply->id - first] = message->reply;
        answered++;
    }
    for (size_t i = 0; i < 100; i++) {
        assert_int_equal(replies[2 * i]->world->frame, 3 * (i + 1));
        Throng__V1__Reply *reply = replies[2 * i + 1];
        if (i == 50)
            assert_int_equal(reply->body_case, THRONG__V1__REPLY__BODY_ERROR);
        else
            assert_int_equal(reply->applied->frame, 3 * (i + 1));
    }
}

static void an_error_that_quotes_stray_bytes_is_still_utf8(void **state)
{
    Client *client = client_connect(*state);
    expect_error(try_to(client, REQUEST(GET_WORLD), named(client, "é\xe9\xed\xa0\x80\xc0\x80€")),
                 PB(ERROR_CODE, NOT_FOUND), "\"é??????€\"");
}

static Server *try_server(const char *address, Error *error)
{
    return server_create(&(ServerDef){.listen.addresses = (const char *[]){address, NULL}}, error);
}

static void an_address_that_is_taken_or_malformed_is_refused(void **state)
{
    Daemon *daemon = *state;
    char tcp[32], socket[80], file[80];
    snprintf(tcp, sizeof tcp, "127.0.0.1:%d", daemon->port);
    snprintf(socket, sizeof socket, "unix:%s", daemon->socket_path);
    snprintf(file, sizeof file, "unix:%s", daemon->archive_path);
    const char *addresses[] = {tcp, socket, file, "7470", ":1", "127.0.0.1:65536", "unix:"};
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        Error error;
        assert_null(try_server(addresses[i], &error));
        assert_non_null(strstr(error.message, addresses[i]));
    }
    assert_int_equal(access(daemon->archive_path, F_OK), 0);
    client_connect(daemon);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        daemon_test(a_hello_gets_the_version_and_the_limits),
        daemon_test(nothing_is_served_before_a_good_hello),
        daemon_test(garbage_ends_its_own_connection_and_no_other),
        daemon_test(an_unknown_request_is_refused_and_the_connection_stays),
        daemon_test(every_request_is_answered_when_its_fields_are_left_out),
        daemon_test(pipelined_requests_to_a_world_keep_their_order),
        daemon_test(an_error_that_quotes_stray_bytes_is_still_utf8),
        daemon_test(an_address_that_is_taken_or_malformed_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
