/* Opens, replaces and closes a client's connection, and follows a cluster's directory of worlds to
 * the daemon that hosts one. */
#include <stdlib.h>
#include <unistd.h>

#include "client/client.h"

static bool send_hello(ThrongClient *client, const ThrongClientDef *def, ThrongError *error)
{
    Throng__V1__Hello hello = {
        WIRE_TYPE(hello), .protocol = PROTOCOL_VERSION,
        .client = wire_text(def->name ? def->name : "libthrong " THRONG_VERSION),
        .token = wire_text(def->token),
        .heartbeat_seconds = def->heartbeat_ms > 0 ? (float)def->heartbeat_ms / 1000 : 0};
    Throng__V1__Request request = WIRE_REQUEST(HELLO, hello, &hello);
    const Throng__V1__Reply *reply =
        wire_call(client, &request, THRONG__V1__REPLY__BODY_WELCOME, error);
    if (reply && reply->welcome->limits && reply->welcome->limits->request_bytes)
        client->request_limit = reply->welcome->limits->request_bytes;
    return reply;
}

static bool start_tls(ThrongClient *client, const ThrongClientDef *def, ThrongError *error)
{
    char host[NI_MAXHOST];
    if (!def->address || !address_tls_host(def->address, host))
        return true;
    client->channel.tls = tls_open(host, def->authority, error);
    return client->channel.tls &&
           (channel_handshake(&client->channel, deadline_after(def->connect_timeout_ms)) ||
            channel_report(&client->channel, error));
}

ThrongClient *wire_adopt(int socket, const ThrongClientDef *def, ThrongError *error)
{
    ThrongClient *client = malloc(sizeof *client);
    if (!client) {
        close(socket);
        client_out_of_memory(error);
        return NULL;
    }
    *client = (ThrongClient){.channel.socket = socket,
                             .call_timeout_ms = def->connect_timeout_ms,
                             .pipelined = def->pipelined,
                             .heartbeat_ms = def->heartbeat_ms,
                             .request_limit = UINT32_MAX};
    if (!start_tls(client, def, error) || !send_hello(client, def, error)) {
        throng_disconnect(client);
        return NULL;
    }
    client->call_timeout_ms = def->call_timeout_ms;
    return client;
}

static ThrongClient *connect_to_address(const ThrongClientDef *def, ThrongError *error)
{
    int socket = socket_connect(def->address, deadline_after(def->connect_timeout_ms), error);
    return socket < 0 ? NULL : wire_adopt(socket, def, error);
}

/* The token is sent to the second daemon too, so that connection must be as private as the first.
 * Only a daemon that was reached by a unix socket may name another unix socket. */
static bool check_redirect(const char *from, const char *to, ThrongError *error)
{
    if (has_scheme(from, TLS_SCHEME) && !has_scheme(to, TLS_SCHEME))
        return client_error(error, THRONG_ERROR_STATE, "it has no TLS");
    if (has_scheme(to, UNIX_SCHEME) && !has_scheme(from, UNIX_SCHEME))
        return client_error(error, THRONG_ERROR_STATE, "it is a socket on that daemon's machine");
    return true;
}

static ThrongClient *connect_to_host(const char *address, ThrongClientDef def, ThrongError *error)
{
    ThrongError cause;
    const char *origin = def.address;
    def.address = address;
    ThrongClient *client =
        check_redirect(origin, address, &cause) ? connect_to_address(&def, &cause) : NULL;
    if (!client)
        client_error(error, cause.code, "world \"%s\" is at %s, but %s", def.world, address,
                     cause.message);
    return client;
}

/* Takes ownership of `client`. Returns it, or a client of the daemon that hosts def.world. */
static ThrongClient *follow_directory(ThrongClient *client, ThrongClientDef def, ThrongError *error)
{
    Throng__V1__WorldName name = {WIRE_TYPE(world_name), .world = wire_text(def.world)};
    Throng__V1__Request request = WIRE_REQUEST(LOCATE_WORLD, locate_world, &name);
    client->call_timeout_ms = def.connect_timeout_ms;
    const Throng__V1__Reply *reply =
        wire_call(client, &request, THRONG__V1__REPLY__BODY_LOCATION, error);
    client->call_timeout_ms = def.call_timeout_ms;
    if (reply && !*reply->location->address)
        return client;
    ThrongClient *next = reply ? connect_to_host(reply->location->address, def, error) : NULL;
    throng_disconnect(client);
    return next;
}

ThrongClient *throng_connect(const ThrongClientDef *given, ThrongError *error)
{
    ThrongClientDef def = throng_client_def();
    if (!client_read_def(&def, given, 0, error))
        return NULL;
    if (!def.address)
        def.address = PROTOCOL_ADDRESS;
    ThrongClient *client = connect_to_address(&def, error);
    return client && def.world ? follow_directory(client, def, error) : client;
}

bool throng_reconnect(ThrongClient *client, const ThrongClientDef *def, ThrongError *error)
{
    ThrongClient *other = throng_connect(def, error);
    if (!other)
        return false;
    ThrongClient fresh = *other;
    fresh.views = client->views;
    *other = *client;
    other->views = NULL;
    *client = fresh;
    throng_disconnect(other);
    return client_resubscribe(client, error);
}

void throng_disconnect(ThrongClient *client)
{
    if (!client)
        return;
    while (client->views)
        client_drop_view(client, client->views);
    client_hold(client, NULL);
    channel_close(&client->channel);
    bytes_free(&client->own_ids);
    bytes_free(&client->own_positions);
    free(client);
}

int throng_socket(const ThrongClient *client)
{
    return client->channel.socket;
}
