#include "daemon/transport/stream.h"

#include <unistd.h>

enum {
    READ_BYTES = 64 << 10,
    KEPT_BYTES = 256 << 10, /* a buffer of ciphertext larger than this is given back */
};

typedef struct Stream {
    Socket socket;
    Connection *connection;
    uv_write_t write;
    uv_shutdown_t shutdown;

    Tls *tls;
    Bytes cipher; /* being written */
    bool owed;    /* the connection waits to hear that its messages have left */
    bool ending;
} Stream;

static void on_written(uv_write_t *write, int status);

static bool start_write(Stream *stream, const Bytes *bytes)
{
    uv_buf_t buffer = {.base = (char *)bytes->data, .len = bytes->size};
    return uv_write(&stream->write, &stream->socket.stream, &buffer, 1, on_written) == 0;
}

static bool send_cipher(Stream *stream)
{
    if (stream->cipher.size > 0)
        return true;
    tls_take_output(stream->tls, &stream->cipher);
    if (stream->cipher.size > 0)
        return start_write(stream, &stream->cipher);
    if (stream->ending)
        uv_shutdown(&stream->shutdown, &stream->socket.stream, NULL);
    stream->ending = false;
    return true;
}

static void on_written(uv_write_t *write, int status)
{
    Stream *stream = write->data;
    stream->cipher.size = 0;
    if (stream->cipher.capacity > KEPT_BYTES)
        bytes_free(&stream->cipher);
    if (status < 0 || uv_is_closing(&stream->socket.handle) ||
        (stream->tls && !send_cipher(stream))) {
        connection_close(stream->connection);
    } else if (stream->owed && stream->cipher.size == 0) {
        stream->owed = false;
        connection_written(stream->connection);
    }
}

static bool write_messages(void *link, const Bytes *messages)
{
    Stream *stream = link;
    stream->owed = true;
    if (stream->tls)
        return tls_encrypt(stream->tls, messages) && send_cipher(stream);
    return start_write(stream, messages);
}

static void on_allocate(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)handle;
    (void)suggested;
    static _Thread_local char space[READ_BYTES]; /* emptied before the next read */
    *buffer = uv_buf_init(space, READ_BYTES);
}

static bool receive_cipher(Stream *stream, const char *data, size_t size)
{
    Bytes plain = {0};
    bool open = tls_decrypt(stream->tls, data, size, &plain);
    connection_receive(stream->connection, plain.data, plain.size);
    bytes_free(&plain);
    return send_cipher(stream) && open;
}

static void on_read(uv_stream_t *handle, ssize_t size, const uv_buf_t *buffer)
{
    Stream *stream = handle->data;
    bool open = size >= 0;
    if (size > 0 && stream->tls)
        open = receive_cipher(stream, buffer->base, (size_t)size);
    else if (size > 0)
        connection_receive(stream->connection, buffer->base, (size_t)size);
    if (open)
        connection_pump(stream->connection);
    else
        connection_close(stream->connection);
}

static bool set_reading(void *link, bool reading)
{
    uv_stream_t *stream = &((Stream *)link)->socket.stream;
    return (reading ? uv_read_start(stream, on_allocate, on_read) : uv_read_stop(stream)) == 0;
}

static void shut_down(void *link)
{
    Stream *stream = link;
    if (!stream->tls) {
        uv_shutdown(&stream->shutdown, &stream->socket.stream, NULL);
        return;
    }
    stream->ending = true;
    tls_shut_down(stream->tls);
    send_cipher(stream);
}

static void on_closed(uv_handle_t *handle)
{
    Stream *stream = handle->data;
    if (stream->connection)
        connection_destroy(stream->connection);
    tls_destroy(stream->tls);
    bytes_free(&stream->cipher);
    free(stream);
}

static void close_stream(void *link)
{
    uv_close(&((Stream *)link)->socket.handle, on_closed);
}

static const Transport transport = {"socket", write_messages, set_reading, shut_down, close_stream};

void socket_init(uv_loop_t *loop, Socket *socket, const Address *address, void *owner)
{
    if (address_is_unix(address))
        uv_pipe_init(loop, &socket->pipe, 0);
    else
        uv_tcp_init(loop, &socket->tcp);
    socket->handle.data = owner;
}

bool stream_serve(Connections *connections, int descriptor, TlsIdentity *identity, Error *error)
{
    Stream *stream = NEW(Stream, 1);
    Address from = address_of_peer(descriptor);
    socket_init(connections->loop, &stream->socket, &from, stream);
    int status = address_is_unix(&from) ? uv_pipe_open(&stream->socket.pipe, descriptor)
                                        : uv_tcp_open(&stream->socket.tcp, descriptor);
    stream->write.data = stream;
    if (status < 0) {
        close(descriptor);
        close_stream(stream);
        return error_set(error, ERROR_IO, "cannot serve a socket: %s", uv_strerror(status));
    }
    stream->tls = identity && !address_is_unix(&from) ? tls_create(identity) : NULL;
    stream->connection = connection_create(connections, &transport, stream, &from);
    connection_pump(stream->connection);
    return true;
}
