/* Follows a cluster's directory of worlds to the daemon that hosts one. */
#include "client/client.h"

static bool has_scheme(const char *address, const char *scheme)
{
    return strncmp(address, scheme, strlen(scheme)) == 0;
}

/* The token goes along, so the second connection must be as private as the first. And only a daemon
 * that was reached by a local socket may name another. */
static bool check_way(const char *from, const char *to, ThrongError *error)
{
    if (has_scheme(from, "tls:") && !has_scheme(to, "tls:"))
        return client_error(error, THRONG_ERROR_STATE, "it has no TLS");
    if (has_scheme(to, "unix:") && !has_scheme(from, "unix:"))
        return client_error(error, THRONG_ERROR_STATE, "it is a socket on that daemon's machine");
    return true;
}

static ThrongClient *go_to(const char *address, ThrongClientDef def, ThrongError *error)
{
    ThrongError cause;
    const char *origin = def.address;
    def.address = address;
    ThrongClient *client = check_way(origin, address, &cause) ? client_connect(&def, &cause) : NULL;
    if (!client)
        client_error(error, cause.code, "world \"%s\" is at %s, but %s", def.world, address,
                     cause.message);
    return client;
}

ThrongClient *client_follow(ThrongClient *client, ThrongClientDef def, ThrongError *error)
{
    Throng__V1__WorldName name = THRONG__V1__WORLD_NAME__INIT;
    name.world = wire_text(def.world);
    Throng__V1__Request request = WIRE_REQUEST(LOCATE_WORLD, locate_world, &name);
    client->call_timeout_ms = def.connect_timeout_ms;
    const Throng__V1__Reply *reply =
        wire_call(client, &request, THRONG__V1__REPLY__BODY_LOCATION, error);
    client->call_timeout_ms = def.call_timeout_ms;
    if (reply && !*reply->location->address)
        return client;
    ThrongClient *next = reply ? go_to(reply->location->address, def, error) : NULL;
    throng_disconnect(client);
    return next;
}
