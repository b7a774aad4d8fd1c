/* Sends requests, matches them with their replies, and keeps up the heartbeat. */
#include "client/client.h"

enum {
    HEARTBEATS_MISSED = 3
};

const char *throng_version(void)
{
    return THRONG_VERSION;
}

/* A definition begins with its own size. A field that a later release adds must start at or beyond
 * the struct's present size, never in its trailing padding, which older programs do not set. */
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
    return channel_send(&client->channel, request, deadline) ||
           channel_report(&client->channel, error);
}

static bool is_reply_to(const Throng__V1__ServerMessage *message, uint32_t request)
{
    return message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_REPLY &&
           message->reply->id == request;
}

/* Handles a message that came while a call waited for its reply. */
static bool handle_unasked(ThrongClient *client, const Throng__V1__ServerMessage *message,
                           ProtobufCBinaryData bytes)
{
    if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_PROGRESS && client->on_progress &&
        message->progress->request == client->last_request) {
        client->on_progress(client->progress_context, message->progress);
        return true;
    }
    if (is_reply_to(message, 0) && message->reply->body_case == THRONG__V1__REPLY__BODY_ERROR) {
        ThrongError cause = client_error_of(message->reply->error);
        return channel_fail(&client->channel, cause.code, cause.message);
    }
    return channel_defer(&client->channel, bytes);
}

static bool await_reply(ThrongClient *client, Deadline deadline)
{
    Throng__V1__ServerMessage *message;
    ProtobufCBinaryData bytes;
    while (channel_receive(&client->channel, deadline, &message, &bytes)) {
        client_hold(client, message);
        if (message && is_reply_to(message, client->last_request))
            return true;
        if (message && !handle_unasked(client, message, bytes))
            return false;
        if (deadline_passed(deadline))
            return channel_fail(&client->channel, THRONG_ERROR_CONNECTION, CHANNEL_TIMED_OUT);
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
                    (await_reply(client, deadline) || channel_report(&client->channel, error));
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

/* If the ping cannot be sent the channel has failed, which the next read reports. */
static void ping(ThrongClient *client)
{
    Throng__V1__Empty nothing = THRONG__V1__EMPTY__INIT;
    Throng__V1__Request request = WIRE_REQUEST(PING, ping, &nothing);
    client->next_ping = deadline_after(client->heartbeat_ms);
    client->unanswered_pings++;
    send_request(client, &request, deadline_after(HEARTBEATS_MISSED * client->heartbeat_ms), NULL);
}

bool client_next(ThrongClient *client, Deadline deadline, Throng__V1__ServerMessage **message)
{
    if (client->heartbeat_ms <= 0)
        return channel_next(&client->channel, deadline, message);
    do {
        if (deadline_passed(client->next_ping))
            ping(client);
        if (!channel_next(&client->channel,
                          client->next_ping < deadline ? client->next_ping : deadline, message))
            return false;
        if (*message)
            client->unanswered_pings = 0;
        if (client->unanswered_pings > HEARTBEATS_MISSED)
            return channel_fail(&client->channel, THRONG_ERROR_CONNECTION,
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
