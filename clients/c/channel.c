#include "client/channel.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/error.h"

enum {
    READ_BYTES = 64 * 1024,
    BACKLOG_LIMIT_BYTES = 512 * 1024 * 1024, /* also the limit of a single message */
};

void channel_close(ClientChannel *channel)
{
    close(channel->socket);
    tls_close(channel->tls);
    deframer_free(&channel->incoming);
    deframer_free(&channel->deferred);
}

bool channel_fail(ClientChannel *channel, ThrongErrorCode code, const char *message)
{
    if (!channel->failure.code)
        client_error(&channel->failure, code, "%s", message);
    shutdown(channel->socket, SHUT_RDWR);
    return false;
}

bool channel_report(const ClientChannel *channel, ThrongError *error)
{
    if (error)
        *error = channel->failure;
    return false;
}

static bool fail_on_errno(ClientChannel *channel)
{
    ThrongError cause;
    client_system_error(&cause, "the connection to the daemon broke", errno);
    return channel_fail(channel, cause.code, cause.message);
}

static bool is_temporary(int cause)
{
    return cause == EAGAIN || cause == EINTR;
}

static uint8_t *make_room(ClientChannel *channel, Deframer *deframer, size_t size)
{
    if (deframer_pending(deframer) > BACKLOG_LIMIT_BYTES) {
        channel_fail(channel, THRONG_ERROR_LIMIT, "512 MB of frames are waiting for throng_poll");
        return NULL;
    }
    uint8_t *space = deframer_space(deframer, size);
    if (!space)
        channel_fail(channel, THRONG_ERROR_MEMORY, "out of memory");
    return space;
}

/* Decrypts all that it can, so that no message waits inside OpenSSL, where a poll of the socket
 * would miss it. Messages that came before the end of the stream are still given out. */
static bool decrypt(ClientChannel *channel, const uint8_t *data, size_t size)
{
    ThrongError cause;
    if (!tls_feed(channel->tls, data, size, &cause))
        return channel_fail(channel, cause.code, cause.message);
    while (tls_is_established(channel->tls)) {
        uint8_t *space = make_room(channel, &channel->incoming, READ_BYTES);
        if (!space)
            return false;
        int count = tls_read(channel->tls, space, READ_BYTES);
        if (count < 0)
            channel_fail(channel, THRONG_ERROR_CONNECTION, "the daemon closed the connection");
        if (count <= 0)
            break;
        deframer_fill(&channel->incoming, (size_t)count);
    }
    return true;
}

static bool read_some(ClientChannel *channel)
{
    uint8_t *space = make_room(channel, &channel->incoming, READ_BYTES);
    if (!space)
        return false;
    ssize_t size = recv(channel->socket, space, READ_BYTES, MSG_DONTWAIT);
    if (size == 0 || (size < 0 && errno == ECONNRESET))
        return channel_fail(channel, THRONG_ERROR_CONNECTION, "the daemon closed the connection");
    if (size < 0)
        return is_temporary(errno) || fail_on_errno(channel);
    if (channel->tls)
        return decrypt(channel, space, (size_t)size);
    deframer_fill(&channel->incoming, size);
    return true;
}

/* Reads while it waits, since a daemon that cannot deliver may stop taking requests. */
static bool wait_for_room(ClientChannel *channel, Deadline deadline)
{
    int ready = socket_wait(channel->socket, POLLIN | POLLOUT, deadline);
    if (ready < 0)
        return is_temporary(errno) || fail_on_errno(channel);
    if (deadline_passed(deadline))
        return channel_fail(channel, THRONG_ERROR_CONNECTION, CHANNEL_TIMED_OUT);
    return !(ready & POLLIN) || read_some(channel);
}

static bool send_all(ClientChannel *channel, Bytes *stream, Deadline deadline)
{
    bool ok = !channel->tls || tls_encrypt(channel->tls, stream) ||
              channel_fail(channel, THRONG_ERROR_CONNECTION, "cannot encrypt for the daemon");
    for (size_t sent = 0; ok && sent < stream->size;) {
        ssize_t size = send(channel->socket, stream->data + sent, stream->size - sent,
                            MSG_DONTWAIT | MSG_NOSIGNAL);
        if (size >= 0)
            sent += size;
        else
            ok = is_temporary(errno) ? wait_for_room(channel, deadline) : fail_on_errno(channel);
    }
    bytes_free(stream);
    return ok;
}

bool channel_handshake(ClientChannel *channel, Deadline deadline)
{
    bool ok = decrypt(channel, NULL, 0);
    while (ok && send_all(channel, &(Bytes){0}, deadline) && !tls_is_established(channel->tls)) {
        if (socket_wait(channel->socket, POLLIN, deadline) == 0)
            return channel_fail(channel, THRONG_ERROR_CONNECTION, CHANNEL_TIMED_OUT);
        ok = read_some(channel);
    }
    return !channel->failure.code;
}

bool channel_send(ClientChannel *channel, const Throng__V1__Request *request, Deadline deadline)
{
    if (channel->failure.code)
        return false;
    Bytes stream = {0};
    if (!framing_append(&stream, &request->base))
        return channel_fail(channel, THRONG_ERROR_MEMORY, "out of memory");
    return send_all(channel, &stream, deadline);
}

/* Leaves the message null if the deframer does not hold a whole one. */
static bool unpack_next(ClientChannel *channel, Deframer *deframer,
                        Throng__V1__ServerMessage **message, ProtobufCBinaryData *bytes)
{
    *message = NULL;
    Deframed outcome = deframer_next(deframer, BACKLOG_LIMIT_BYTES, bytes);
    if (outcome == DEFRAMED_MESSAGE)
        *message = throng__v1__server_message__unpack(NULL, bytes->len, bytes->data);
    if (outcome == DEFRAMED_NOTHING || *message)
        return true;
    deframer_free(deframer);
    return channel_fail(channel, THRONG_ERROR_PROTOCOL,
                        "the other end does not speak throng's protocol");
}

bool channel_receive(ClientChannel *channel, Deadline deadline, Throng__V1__ServerMessage **message,
                     ProtobufCBinaryData *bytes)
{
    while (unpack_next(channel, &channel->incoming, message, bytes)) {
        if (*message)
            return true;
        if (channel->failure.code)
            return false;
        int ready = socket_wait(channel->socket, POLLIN, deadline);
        if (ready <= 0)
            return ready == 0 || is_temporary(errno) || fail_on_errno(channel);
        if (!read_some(channel))
            return false;
    }
    return false;
}

bool channel_defer(ClientChannel *channel, ProtobufCBinaryData bytes)
{
    size_t size = FRAMING_PREFIX_BYTES + bytes.len;
    uint8_t *space = make_room(channel, &channel->deferred, size);
    if (!space)
        return false;
    memcpy(space, bytes.data - FRAMING_PREFIX_BYTES, size);
    deframer_fill(&channel->deferred, size);
    return true;
}

bool channel_next(ClientChannel *channel, Deadline deadline, Throng__V1__ServerMessage **message)
{
    ProtobufCBinaryData bytes;
    return unpack_next(channel, &channel->deferred, message, &bytes) &&
           (*message || channel_receive(channel, deadline, message, &bytes));
}
