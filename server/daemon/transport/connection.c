/* One write is in flight at a time, and takes all that has been queued since the last. */
#include "daemon/transport/connection.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"
#include "proto/framing.h"
#include "run/checks.h"

enum {
    READ_AHEAD_BYTES = 64 << 10,
    KEPT_BYTES = 1 << 20, /* a write buffer larger than this is given back */
    TURN_REQUESTS = 32,   /* from one client, before the others have their turn */
    WATCH_MILLISECONDS = 100,
};

#define LINGER_SECONDS 1.0 /* for a client to read its last messages */

struct Connection {
    Connections *all;
    const Transport *transport;
    void *link;
    char name[176];

    Peer *peer;
    Session *session;
    Deframer received;
    Bytes sending;
    double heard, write_began, linger_ends; /* the last is 0 until closing begins */
    bool reading, finishing, shut_down;
};

static SessionState state_of(const Connection *connection)
{
    return connection->all->sessions->state(connection->session);
}

void connection_close(Connection *connection)
{
    if (peer_is_gone(connection->peer))
        return;
    log_event(LOG_DEBUG, "connection closed", LOG_TEXT("client", connection->name));
    peer_disconnect(connection->peer);
    connection->all->closed++;
    connection->all->on_unblocked(connection->all->context);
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

    all->sessions->close(connection->session);
    peer_release(connection->peer);
    deframer_free(&connection->received);
    bytes_free(&connection->sending);
    free(connection);
    all->on_destroyed(all->context);
}

static void start_lingering(Connection *connection)
{
    if (connection->linger_ends == 0)
        connection->linger_ends = clock_seconds() + LINGER_SECONDS;
}

void connection_written(Connection *connection)
{
    if (peer_is_gone(connection->peer))
        return;
    connection->all->bytes_sent += connection->sending.size;
    if (peer_written(connection->peer, connection->sending.size))
        connection->all->on_unblocked(connection->all->context);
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
    connection->all->bytes_received += size;
    connection->heard = clock_seconds();
    if (size == 0 || state_of(connection).is_refused)
        return;
    uint8_t *space = deframer_space(&connection->received, size);
    check_memory(space != NULL);
    memcpy(space, data, size);
    deframer_fill(&connection->received, size);
}

bool connection_takes(Connection *connection, size_t size, bool is_binary)
{
    SessionState state = state_of(connection);
    bool fits = is_binary && size <= state.size_limit;
    if (!fits && !state.is_refused)
        connection->all->sessions->refuse(connection->session,
                                          is_binary ? REFUSAL_TOO_LARGE : REFUSAL_NOT_BINARY, size);
    return fits && !state.is_refused;
}

/* True if delivery stopped only for want of bytes. */
static bool deliver_received(Connection *connection)
{
    const SessionOps *sessions = connection->all->sessions;
    SessionState state;
    for (int delivered = 0; (state = state_of(connection)).is_ready; delivered++) {
        if (delivered == TURN_REQUESTS) {
            peer_flush(connection->peer);
            break;
        }
        ProtobufCBinaryData message;
        Deframed found = deframer_next(&connection->received, state.size_limit, &message);
        if (found == DEFRAMED_NOTHING)
            return true;
        if (found == DEFRAMED_OVERSIZED)
            sessions->refuse(connection->session, REFUSAL_TOO_LARGE, message.len);
        else
            sessions->receive(connection->session, message.data, message.len);
    }
    return false;
}

/* Closing a socket with unread bytes resets it, and the client could lose the error. So a refused
 * client gets the end of the stream first, while what it sends is read and dropped. */
static void shut_down_refused(Connection *connection)
{
    start_lingering(connection);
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
    connection->heard = clock_seconds(); /* a client is not silent while no one listens */
    if (!connection->transport->set_reading(connection->link, reading))
        connection_close(connection);
}

void connection_pump(Connection *connection)
{
    if (peer_is_gone(connection->peer))
        return;
    bool starved = deliver_received(connection);
    write_queued(connection);
    if (peer_is_gone(connection->peer))
        return;

    SessionState state = state_of(connection);
    if (state.is_refused)
        shut_down_refused(connection);
    if (connection->finishing && connection->sending.size == 0 && !state.is_working) {
        connection_close(connection);
        return;
    }
    /* Reading a little ahead of a busy session reveals a client that has gone. */
    set_reading(connection, starved || state.is_refused ||
                                deframer_pending(&connection->received) < READ_AHEAD_BYTES);
}

static void on_flush(void *connection)
{
    connection_pump(connection);
}

static bool has_room(const Connections *connections)
{
    return connections->accepted - connections->closed < connections->limit;
}

static bool make_room(Connections *connections)
{
    for (size_t i = 0; i < connections->open.count && !has_room(connections); i++)
        if (state_of(connections->open.items[i]).is_anonymous)
            connection_close(connections->open.items[i]);
    return has_room(connections);
}

Connection *connection_create(Connections *connections, const Transport *transport, void *link,
                              const Address *from)
{
    bool is_unix = address_is_unix(from); /* by which an operator can always get in */
    bool fits = is_unix || make_room(connections);
    Connection *connection = NEW(Connection, 1);
    *connection = (Connection){.all = connections, .transport = transport, .link = link};
    snprintf(connection->name, sizeof connection->name, "%" PRIu64 " (%s%s%s)",
             ++connections->accepted, transport->name, *from->text ? " " : "", from->text);
    connection->peer = peer_create(connections->mailbox, on_flush, connection);
    connection->session =
        connections->sessions->open(connections->context, connection->peer, connection->name,
                                    is_unix || !connections->tokens_required);
    ARRAY_PUSH(&connections->open, connection);
    if (!fits)
        connections->sessions->refuse(connection->session, REFUSAL_NO_ROOM, 0);
    return connection;
}

static void watch_one(Connection *connection, double now)
{
    if (connection->linger_ends > 0) {
        if (now > connection->linger_ends)
            connection_close(connection);
        return;
    }
    if (peer_load(connection->peer).calls > 0)
        connection->heard = now; /* the client may be waiting for its reply */
    double silent = connection->reading ? now - connection->heard : 0;
    double stalled = connection->sending.size > 0 ? now - connection->write_began : 0;
    connection->all->sessions->watch(connection->session, silent, stalled);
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
        start_lingering(connection);
        connection_pump(connection);
    }
}

void connections_stop(Connections *connections)
{
    uv_close((uv_handle_t *)&connections->watch, NULL);
    ARRAY_FREE(&connections->open);
}
