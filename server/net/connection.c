/* The transport over a TCP or unix socket. One write is in flight at a time, and takes all that has
 * been queued since the last. */
#include "net/connection.h"

#include <inttypes.h>
#include <netinet/tcp.h>
#include <stdio.h>

#include "base/log.h"
#include "net/session.h"

enum {
    READ_BYTES = 64 << 10,
    KEPT_BYTES = 1 << 20, /* a write buffer larger than this is given back */

    /* What the kernel holds unsent. Any more would hide that a client lags. */
    KERNEL_UNSENT_BYTES = 128 << 10,
    KEEPALIVE_SECONDS = 60,
    FAREWELL_MILLISECONDS = 1000, /* for a client to read its last messages */
};

struct Connection {
    Connections *all;
    char name[32];
    Socket socket;
    uv_timer_t farewell;
    int open_handles;

    Peer *peer;
    Session *session;
    Deframer received;
    Bytes sending;
    uv_write_t write;
    uv_shutdown_t shutdown;
    bool reading, finishing, shut_down;
};

static void pump(void *context);

static void on_handle_closed(uv_handle_t *handle)
{
    Connection *connection = handle->data;
    if (--connection->open_handles > 0)
        return;
    Connections *all = connection->all;
    for (size_t i = all->open.count; i-- > 0;)
        if (all->open.items[i] == connection)
            all->open.items[i] = all->open.items[--all->open.count];

    session_close(connection->session);
    peer_release(connection->peer);
    deframer_free(&connection->received);
    bytes_free(&connection->sending);
    free(connection);
    all->on_closed(all->context);
}

static void close_now(Connection *connection)
{
    if (peer_is_gone(connection->peer))
        return;
    log_write(LOG_DEBUG, "%s closed", connection->name);
    peer_disconnect(connection->peer);
    directory_rouse_all(connection->all->directory);
    uv_close(&connection->socket.handle, on_handle_closed);
    uv_close((uv_handle_t *)&connection->farewell, on_handle_closed);
}

static void on_farewell_over(uv_timer_t *timer)
{
    close_now(timer->data);
}

static void start_farewell(Connection *connection)
{
    if (!uv_is_active((uv_handle_t *)&connection->farewell))
        uv_timer_start(&connection->farewell, on_farewell_over, FAREWELL_MILLISECONDS, 0);
}

static void on_written(uv_write_t *write, int status)
{
    Connection *connection = write->data;
    if (status < 0 || peer_is_gone(connection->peer)) {
        close_now(connection);
        return;
    }
    if (peer_written(connection->peer, connection->sending.size))
        directory_rouse_all(connection->all->directory);
    connection->sending.size = 0;
    if (connection->sending.capacity > KEPT_BYTES)
        bytes_free(&connection->sending);
    pump(connection);
}

static void write_queued(Connection *connection)
{
    if (connection->sending.size > 0 || connection->shut_down)
        return;
    peer_take(connection->peer, &connection->sending);
    uv_buf_t buffer = {.base = (char *)connection->sending.data, .len = connection->sending.size};
    if (buffer.len > 0 &&
        uv_write(&connection->write, &connection->socket.stream, &buffer, 1, on_written) < 0)
        close_now(connection);
}

static void on_allocate(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    Connection *connection = handle->data;
    uint8_t *space = deframer_space(&connection->received, READ_BYTES);
    message_check_memory(space != NULL);
    *buffer = uv_buf_init((char *)space, READ_BYTES);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer)
{
    (void)buffer;
    Connection *connection = stream->data;
    bool refused = session_is_refused(connection->session);
    if (size < 0) {
        if (!refused && deframer_pending(&connection->received) > 0)
            log_write(LOG_INFO, "%s left in the middle of a request", connection->name);
        close_now(connection);
    } else if (!refused) {
        deframer_fill(&connection->received, (size_t)size);
        pump(connection);
    }
}

static void set_reading(Connection *connection, bool reading)
{
    uv_stream_t *stream = &connection->socket.stream;
    if (reading == connection->reading)
        return;
    connection->reading = reading;
    if ((reading ? uv_read_start(stream, on_allocate, on_read) : uv_read_stop(stream)) < 0)
        close_now(connection);
}

static void refuse_oversized(Connection *connection, size_t size)
{
    char reason[160];
    snprintf(reason, sizeof reason,
             "a request of %zu bytes is over the limit of %u, or this is not throng's protocol",
             size, LIMIT_REQUEST_BYTES);
    session_refuse(connection->session, PB(ERROR_CODE, LIMIT), reason);
}

static void deliver_received(Connection *connection)
{
    while (session_is_ready(connection->session)) {
        ProtobufCBinaryData message;
        Deframed found = deframer_next(&connection->received, LIMIT_REQUEST_BYTES, &message);
        if (found == DEFRAMED_NOTHING)
            return;
        if (found == DEFRAMED_OVERSIZED)
            refuse_oversized(connection, message.len);
        else
            session_receive(connection->session, message);
    }
}

/* Closing a socket with unread bytes resets it, and the client could lose the error. So a refused
 * client gets the end of the stream first, while what it sends is read and dropped. */
static void see_off_refused(Connection *connection)
{
    start_farewell(connection);
    if (!connection->shut_down && peer_load(connection->peer).backlog == 0) {
        connection->shut_down = true;
        uv_shutdown(&connection->shutdown, &connection->socket.stream, NULL);
    }
}

/* Does all that can be done now. Called whenever anything has changed. */
static void pump(void *context)
{
    Connection *connection = context;
    Session *session = connection->session;
    deliver_received(connection);
    write_queued(connection);
    if (peer_is_gone(connection->peer))
        return;

    if (session_is_refused(session))
        see_off_refused(connection);
    if (connection->finishing && connection->sending.size == 0 && !session_is_working(session)) {
        close_now(connection);
        return;
    }
    /* It reads a little ahead of a busy session, so as to notice a client that has gone. */
    set_reading(connection, session_is_ready(session) || session_is_refused(session) ||
                                deframer_pending(&connection->received) < READ_BYTES);
}

static Connection *create(Connections *all, uv_handle_type type)
{
    Connection *connection = NEW(Connection, 1);
    connection->all = all;
    snprintf(connection->name, sizeof connection->name, "client %" PRIu64, ++all->made);
    if (type == UV_TCP)
        uv_tcp_init(all->loop, &connection->socket.tcp);
    else
        uv_pipe_init(all->loop, &connection->socket.pipe, 0);
    uv_timer_init(all->loop, &connection->farewell);
    connection->open_handles = 2;
    connection->socket.handle.data = connection->farewell.data = connection->write.data =
        connection;
    connection->peer = peer_create(all->directory->services->post, pump, connection);
    connection->session = session_create(all->directory, connection->peer, connection->name);
    ARRAY_PUSH(&all->open, connection);
    return connection;
}

static void tune_tcp(Socket *socket)
{
    uv_tcp_nodelay(&socket->tcp, 1);
    uv_tcp_keepalive(&socket->tcp, 1, KEEPALIVE_SECONDS);
    uv_os_fd_t descriptor;
    int unsent = KERNEL_UNSENT_BYTES;
    if (uv_fileno(&socket->handle, &descriptor) == 0)
        setsockopt(descriptor, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &unsent, sizeof unsent);
}

void connections_accept(Connections *connections, uv_stream_t *listener)
{
    Connection *connection = create(connections, listener->type);
    if (uv_accept(listener, &connection->socket.stream) < 0) {
        close_now(connection);
        return;
    }
    if (listener->type == UV_TCP)
        tune_tcp(&connection->socket);
    pump(connection);
}

bool connections_adopt(Connections *connections, int descriptor, Error *error)
{
    if (uv_guess_handle(descriptor) != UV_NAMED_PIPE ||
        getsockname(descriptor, &(struct sockaddr){0}, &(socklen_t){sizeof(struct sockaddr)}) < 0)
        return error_set(error, ERROR_INVALID, "a private daemon's input must be a unix socket");
    Connection *connection = create(connections, UV_NAMED_PIPE);
    int status = uv_pipe_open(&connection->socket.pipe, descriptor);
    if (status < 0) {
        close_now(connection);
        return error_set(error, ERROR_IO, "cannot serve the socket: %s", uv_strerror(status));
    }
    pump(connection);
    return true;
}

void connections_finish(Connections *connections)
{
    for (size_t i = 0; i < connections->open.count; i++) {
        Connection *connection = connections->open.items[i];
        if (connection->finishing || peer_is_gone(connection->peer))
            continue;
        connection->finishing = true;
        start_farewell(connection);
        pump(connection);
    }
}
