/* A client's connection. One write is in flight at a time, and takes all that has been queued since
 * the last. */
#include "daemon/transport/connection.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/requests/session.h"

enum {
    READ_AHEAD_BYTES = 64 << 10,
    KEPT_BYTES = 1 << 20, /* a write buffer larger than this is given back */
    TURN_REQUESTS = 32,   /* from one client, before the others have their turn */
    WATCH_MILLISECONDS = 100,
};

#define FAREWELL_SECONDS 1.0 /* for a client to read its last messages */

struct Connection {
    Connections *all;
    const Transport *transport;
    void *link;
    char name[96];

    Peer *peer;
    Session *session;
    Deframer received;
    Bytes sending;
    double heard, write_began, farewell_ends; /* the last is 0 until a farewell starts */
    bool reading, finishing, shut_down;
};

static Services *services_of(const Connection *connection)
{
    return connection->all->directory->services;
}

void connection_close(Connection *connection)
{
    if (peer_is_gone(connection->peer))
        return;
    log_event(LOG_DEBUG, "connection closed", LOG_TEXT("client", connection->name));
    peer_disconnect(connection->peer);
    services_of(connection)->counters.closed++;
    directory_rouse_all(connection->all->directory);
    connection->transport->close(connection->link);
}

void connection_destroy(Connection *connection)
{
    Connections *all = connection->all;
    size_t kept = 0;
    for (size_t i = 0; i < all->open.count; i++)
        if (all->open.items[i] != connection)
            all->open.items[kept++] = all->open.items[i];
    all->open.count = kept;

    session_close(connection->session);
    peer_release(connection->peer);
    deframer_free(&connection->received);
    bytes_free(&connection->sending);
    free(connection);
    all->on_closed(all->context);
}

static void start_farewell(Connection *connection)
{
    if (connection->farewell_ends == 0)
        connection->farewell_ends = clock_seconds() + FAREWELL_SECONDS;
}

void connection_written(Connection *connection)
{
    if (peer_is_gone(connection->peer))
        return;
    services_of(connection)->counters.bytes_sent += connection->sending.size;
    if (peer_written(connection->peer, connection->sending.size))
        directory_rouse_all(connection->all->directory);
    connection->sending.size = 0;
    if (connection->sending.capacity > KEPT_BYTES)
        bytes_free(&connection->sending);
    connection_pump(connection);
}

static void write_queued(Connection *connection)
{
    if (connection->sending.size > 0 || connection->shut_down)
        return;
    peer_take(connection->peer, &connection->sending);
    if (connection->sending.size == 0)
        return;
    connection->write_began = clock_seconds();
    if (!connection->transport->write(connection->link, &connection->sending))
        connection_close(connection);
}

void connection_receive(Connection *connection, const void *data, size_t size)
{
    services_of(connection)->counters.bytes_received += size;
    connection->heard = clock_seconds();
    if (size == 0 || session_is_refused(connection->session))
        return;
    uint8_t *space = deframer_space(&connection->received, size);
    message_check_memory(space != NULL);
    memcpy(space, data, size);
    deframer_fill(&connection->received, size);
}

void connection_refuse(Connection *connection, PbErrorCode code, const char *reason)
{
    if (!session_is_refused(connection->session))
        session_refuse(connection->session, code, reason);
}

bool connection_takes(Connection *connection, size_t size)
{
    Session *session = connection->session;
    if (size > session_size_limit(session) && !session_is_refused(session))
        session_refuse_size(session, size);
    return !session_is_refused(session);
}

/* True if it stopped only for want of bytes. */
static bool deliver_received(Connection *connection)
{
    Session *session = connection->session;
    for (int delivered = 0; session_is_ready(session); delivered++) {
        if (delivered == TURN_REQUESTS) {
            peer_flush(connection->peer);
            break;
        }
        ProtobufCBinaryData message;
        Deframed found =
            deframer_next(&connection->received, session_size_limit(session), &message);
        if (found == DEFRAMED_NOTHING)
            return true;
        if (found == DEFRAMED_OVERSIZED)
            session_refuse_size(session, message.len);
        else
            session_receive(session, message);
    }
    return false;
}

/* Closing a socket with unread bytes resets it, and the client could lose the error. So a refused
 * client gets the end of the stream first, while what it sends is read and dropped. */
static void see_off_refused(Connection *connection)
{
    start_farewell(connection);
    if (!connection->shut_down && peer_load(connection->peer).backlog == 0) {
        connection->shut_down = true;
        connection->transport->shut_down(connection->link);
    }
}

static void set_reading(Connection *connection, bool reading)
{
    if (reading == connection->reading)
        return;
    connection->reading = reading;
    connection->heard = clock_seconds(); /* it is not silent while it is not listened to */
    if (!connection->transport->set_reading(connection->link, reading))
        connection_close(connection);
}

void connection_pump(Connection *connection)
{
    Session *session = connection->session;
    if (peer_is_gone(connection->peer))
        return;
    bool starved = deliver_received(connection);
    write_queued(connection);
    if (peer_is_gone(connection->peer))
        return;

    if (session_is_refused(session))
        see_off_refused(connection);
    if (connection->finishing && connection->sending.size == 0 && !session_is_working(session)) {
        connection_close(connection);
        return;
    }
    /* It reads a little ahead of a busy session, so as to notice a client that has gone. */
    set_reading(connection, starved || session_is_refused(session) ||
                                deframer_pending(&connection->received) < READ_AHEAD_BYTES);
}

static void on_flush(void *connection)
{
    connection_pump(connection);
}

Connection *connection_create(Connections *connections, const Transport *transport, void *link,
                              const char *from, bool trusted)
{
    Connection *connection = NEW(Connection, 1);
    *connection = (Connection){.all = connections, .transport = transport, .link = link};
    snprintf(connection->name, sizeof connection->name, "%" PRIu64 " (%s%s%s)", ++connections->made,
             transport->name, *from ? " " : "", from);
    connection->peer = peer_create(services_of(connection)->post, on_flush, connection);
    connection->session =
        session_create(connections->directory, connection->peer, connection->name, trusted);
    services_of(connection)->counters.accepted++;
    ARRAY_PUSH(&connections->open, connection);
    return connection;
}

static bool has_room(const Services *services)
{
    return services->counters.accepted - services->counters.closed < services->limits.connections;
}

bool connections_make_room(Connections *connections)
{
    const Services *services = connections->directory->services;
    for (size_t i = 0; i < connections->open.count && !has_room(services); i++)
        if (session_is_stranger(connections->open.items[i]->session))
            connection_close(connections->open.items[i]);
    return has_room(services);
}

void connections_refuse_newest(Connections *connections)
{
    Error error;
    limits_refuse(&connections->directory->services->limits, LIMIT(connections), &error);
    connection_refuse(connections->open.items[connections->open.count - 1], PB(ERROR_CODE, LIMIT),
                      error.message);
}

static void watch_one(Connection *connection, double now)
{
    if (connection->farewell_ends > 0) {
        if (now > connection->farewell_ends)
            connection_close(connection);
        return;
    }
    if (peer_load(connection->peer).calls > 0)
        connection->heard = now; /* it may be waiting for its reply */
    double silent = connection->reading ? now - connection->heard : 0;
    double stalled = connection->sending.size > 0 ? now - connection->write_began : 0;
    session_watch(connection->session, silent, stalled);
}

static void on_watch(uv_timer_t *timer)
{
    Connections *connections = timer->data;
    double now = clock_seconds();
    for (size_t i = 0; i < connections->open.count; i++)
        if (!peer_is_gone(connections->open.items[i]->peer))
            watch_one(connections->open.items[i], now);
}

void connections_start(Connections *connections)
{
    uv_timer_init(connections->loop, &connections->watch);
    connections->watch.data = connections;
    uv_timer_start(&connections->watch, on_watch, WATCH_MILLISECONDS, WATCH_MILLISECONDS);
    uv_unref((uv_handle_t *)&connections->watch);
}

void connections_finish(Connections *connections)
{
    for (size_t i = 0; i < connections->open.count; i++) {
        Connection *connection = connections->open.items[i];
        if (connection->finishing || peer_is_gone(connection->peer))
            continue;
        connection->finishing = true;
        start_farewell(connection);
        connection_pump(connection);
    }
}

void connections_stop(Connections *connections)
{
    uv_close((uv_handle_t *)&connections->watch, NULL);
    ARRAY_FREE(&connections->open);
}
