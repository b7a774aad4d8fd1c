/* Connecting, and matching requests with their replies. */
#include "client/client.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    HEARTBEATS_MISSED = 3
};

const char *throng_version(void)
{
    return THRONG_VERSION;
}

/* A field that a later release adds must start at or beyond the struct's present size, never in
 * its trailing padding, which older programs do not set. */
bool client_read_def(void *def, const void *given, size_t index, ThrongError *error)
{
    size_t known = *(size_t *)def, size = given ? *(const size_t *)given : 0;
    if (size <= sizeof size)
        return client_error(error, THRONG_ERROR_INVALID,
                            "a definition must start from its throng_*_def() function");
    if (size > known)
        return client_error(error, THRONG_ERROR_UNSUPPORTED,
                            "this program needs a later libthrong than %s", THRONG_VERSION);
    memcpy(def, (const char *)given + index * size, size);
    return true;
}

ThrongError client_error_of(const Throng__V1__Error *sent)
{
    ThrongError error;
    ThrongErrorCode code = sent->code ? (ThrongErrorCode)sent->code : THRONG_ERROR_PROTOCOL;
    client_error(&error, code, "%s", sent->message);
    return error;
}

void client_hold(ThrongClient *client, Throng__V1__ServerMessage *message)
{
    throng__v1__server_message__free_unpacked(client->held, NULL);
    client->held = message;
}

static bool send_request(ThrongClient *client, Throng__V1__Request *request, Deadline deadline,
                         ThrongError *error)
{
    request->id = client->last_request = client->last_request % UINT32_MAX + 1;
    size_t size = throng__v1__request__get_packed_size(request);
    if (size > client->request_limit)
        return client_error(error, THRONG_ERROR_LIMIT,
                            "a request of %zu bytes is past the daemon's limit of %zu", size,
                            client->request_limit);
    return link_send(&client->link, request, deadline) || link_report(&client->link, error);
}

static bool is_reply_to(const Throng__V1__ServerMessage *message, uint32_t request)
{
    return message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_REPLY &&
           message->reply->id == request;
}

/* Deals with a message that came while a call waited for another. */
static bool set_aside(ThrongClient *client, const Throng__V1__ServerMessage *message,
                      ProtobufCBinaryData bytes)
{
    if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_PROGRESS && client->on_progress &&
        message->progress->request == client->last_request) {
        client->on_progress(client->progress_context, message->progress);
        return true;
    }
    if (is_reply_to(message, 0) && message->reply->body_case == THRONG__V1__REPLY__BODY_ERROR) {
        ThrongError cause = client_error_of(message->reply->error);
        return link_fail(&client->link, cause.code, cause.message);
    }
    return link_keep(&client->link, bytes);
}

static bool await_reply(ThrongClient *client, Deadline deadline)
{
    Throng__V1__ServerMessage *message;
    ProtobufCBinaryData bytes;
    while (link_receive(&client->link, deadline, &message, &bytes)) {
        client_hold(client, message);
        if (message && is_reply_to(message, client->last_request))
            return true;
        if (message && !set_aside(client, message, bytes))
            return false;
        if (deadline_passed(deadline))
            return link_fail(&client->link, THRONG_ERROR_CONNECTION,
                             "the daemon did not answer in time");
    }
    return false;
}

static bool check_reply(const Throng__V1__Reply *reply, Throng__V1__Reply__BodyCase expected,
                        ThrongError *error)
{
    if (reply->body_case == THRONG__V1__REPLY__BODY_ERROR) {
        if (error)
            *error = client_error_of(reply->error);
        return false;
    }
    return reply->body_case == expected ||
           client_error(error, THRONG_ERROR_PROTOCOL, "the daemon sent the wrong kind of reply");
}

const Throng__V1__Reply *wire_call(ThrongClient *client, Throng__V1__Request *request,
                                   Throng__V1__Reply__BodyCase expected, ThrongError *error)
{
    Deadline deadline = deadline_after(client->call_timeout_ms);
    bool answered = send_request(client, request, deadline, error) &&
                    (await_reply(client, deadline) || link_report(&client->link, error));
    return answered && check_reply(client->held->reply, expected, error) ? client->held->reply
                                                                         : NULL;
}

const ThrongApplied *client_command(ThrongClient *client, Throng__V1__Request *request,
                                    ThrongError *error)
{
    client->applied = (ThrongApplied){0};
    if (client->pipelined) {
        bool sent = send_request(client, request, deadline_after(client->call_timeout_ms), error);
        return sent ? &client->applied : NULL;
    }
    const Throng__V1__Reply *reply =
        wire_call(client, request, THRONG__V1__REPLY__BODY_APPLIED, error);
    if (!reply)
        return NULL;
    client->applied = (ThrongApplied){reply->applied->frame, reply->applied->first_id};
    return &client->applied;
}

/* If it cannot be sent the link has failed, which the next read reports. */
static void ping(ThrongClient *client)
{
    Throng__V1__Empty nothing = THRONG__V1__EMPTY__INIT;
    Throng__V1__Request request = WIRE_REQUEST(PING, ping, &nothing);
    client->next_ping = deadline_after(client->heartbeat_ms);
    client->pings_unheard++;
    send_request(client, &request, deadline_after(HEARTBEATS_MISSED * client->heartbeat_ms), NULL);
}

bool client_next(ThrongClient *client, Deadline deadline, Throng__V1__ServerMessage **message)
{
    if (client->heartbeat_ms <= 0)
        return link_next(&client->link, deadline, message);
    do {
        if (deadline_passed(client->next_ping))
            ping(client);
        if (!link_next(&client->link, client->next_ping < deadline ? client->next_ping : deadline,
                       message))
            return false;
        if (*message)
            client->pings_unheard = 0;
        if (client->pings_unheard > HEARTBEATS_MISSED)
            return link_fail(&client->link, THRONG_ERROR_CONNECTION,
                             "the daemon has missed three heartbeats");
    } while (!*message && !deadline_passed(deadline) && deadline_passed(client->next_ping));
    return true;
}

void wire_on_progress(ThrongClient *client, WireProgress *report, void *context)
{
    client->on_progress = report;
    client->progress_context = context;
}

size_t wire_request_limit(const ThrongClient *client)
{
    return client->request_limit;
}

static bool greet(ThrongClient *client, const ThrongClientDef *def, ThrongError *error)
{
    Throng__V1__Hello hello = THRONG__V1__HELLO__INIT;
    hello.protocol = PROTOCOL_VERSION;
    hello.client = wire_text(def->name ? def->name : "libthrong " THRONG_VERSION);
    hello.token = wire_text(def->token);
    hello.heartbeat_seconds = def->heartbeat_ms > 0 ? (float)def->heartbeat_ms / 1000 : 0;
    Throng__V1__Request request = WIRE_REQUEST(HELLO, hello, &hello);
    const Throng__V1__Reply *reply =
        wire_call(client, &request, THRONG__V1__REPLY__BODY_WELCOME, error);
    if (reply && reply->welcome->limits && reply->welcome->limits->request_bytes)
        client->request_limit = reply->welcome->limits->request_bytes;
    return reply;
}

static bool secure(ThrongClient *client, const ThrongClientDef *def, ThrongError *error)
{
    char host[NI_MAXHOST];
    if (!def->address || !dial_tls_host(def->address, host))
        return true;
    client->link.tls = tls_open(host, def->authority, error);
    return client->link.tls &&
           (link_shake_hands(&client->link, deadline_after(def->connect_timeout_ms)) ||
            link_report(&client->link, error));
}

ThrongClient *wire_adopt(int socket, const ThrongClientDef *def, ThrongError *error)
{
    ThrongClient *client = malloc(sizeof *client);
    if (!client) {
        close(socket);
        client_out_of_memory(error);
        return NULL;
    }
    *client = (ThrongClient){.link.socket = socket,
                             .call_timeout_ms = def->connect_timeout_ms,
                             .pipelined = def->pipelined,
                             .heartbeat_ms = def->heartbeat_ms,
                             .request_limit = UINT32_MAX};
    if (!secure(client, def, error) || !greet(client, def, error)) {
        throng_disconnect(client);
        return NULL;
    }
    client->call_timeout_ms = def->call_timeout_ms;
    return client;
}

ThrongClient *client_connect(const ThrongClientDef *def, ThrongError *error)
{
    int socket = dial(def->address, deadline_after(def->connect_timeout_ms), error);
    return socket < 0 ? NULL : wire_adopt(socket, def, error);
}

ThrongClient *throng_connect(const ThrongClientDef *given, ThrongError *error)
{
    ThrongClientDef def = throng_client_def();
    if (!client_read_def(&def, given, 0, error))
        return NULL;
    if (!def.address)
        def.address = PROTOCOL_ADDRESS;
    ThrongClient *client = client_connect(&def, error);
    return client && def.world ? client_follow(client, def, error) : client;
}

void throng_disconnect(ThrongClient *client)
{
    if (!client)
        return;
    while (client->views)
        client_drop_view(client, client->views);
    client_hold(client, NULL);
    link_close(&client->link);
    bytes_free(&client->own_ids);
    bytes_free(&client->own_positions);
    free(client);
}

int throng_socket(const ThrongClient *client)
{
    return client->link.socket;
}
