#include "client/link.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/error.h"

enum {
    READ_BYTES = 64 * 1024,
    BACKLOG_LIMIT_BYTES = 512 * 1024 * 1024, /* also of one message */
};

void link_close(Link *link)
{
    close(link->socket);
    tls_close(link->tls);
    deframer_free(&link->incoming);
    deframer_free(&link->kept);
}

bool link_fail(Link *link, ThrongErrorCode code, const char *message)
{
    if (!link->failure.code)
        client_error(&link->failure, code, "%s", message);
    shutdown(link->socket, SHUT_RDWR);
    return false;
}

bool link_report(const Link *link, ThrongError *error)
{
    if (error)
        *error = link->failure;
    return false;
}

static bool fail_on_errno(Link *link)
{
    ThrongError cause;
    client_system_error(&cause, "the connection to the daemon broke", errno);
    return link_fail(link, cause.code, cause.message);
}

static bool is_temporary(int cause)
{
    return cause == EAGAIN || cause == EINTR;
}

static uint8_t *make_room(Link *link, Deframer *deframer, size_t size)
{
    if (deframer_pending(deframer) > BACKLOG_LIMIT_BYTES) {
        link_fail(link, THRONG_ERROR_LIMIT, "512 MB of frames are waiting for throng_poll");
        return NULL;
    }
    uint8_t *space = deframer_space(deframer, size);
    if (!space)
        link_fail(link, THRONG_ERROR_MEMORY, "out of memory");
    return space;
}

/* All that can be is decrypted, so that nothing waits where a poll of the socket misses it. What
 * came before the end of the stream is still given out. */
static bool decrypt(Link *link, const uint8_t *data, size_t size)
{
    ThrongError cause;
    if (!tls_feed(link->tls, data, size, &cause))
        return link_fail(link, cause.code, cause.message);
    while (tls_is_established(link->tls)) {
        uint8_t *space = make_room(link, &link->incoming, READ_BYTES);
        if (!space)
            return false;
        int count = tls_read(link->tls, space, READ_BYTES);
        if (count < 0)
            link_fail(link, THRONG_ERROR_CONNECTION, "the daemon closed the connection");
        if (count <= 0)
            break;
        deframer_fill(&link->incoming, (size_t)count);
    }
    return true;
}

static bool read_some(Link *link)
{
    uint8_t *space = make_room(link, &link->incoming, READ_BYTES);
    if (!space)
        return false;
    ssize_t size = recv(link->socket, space, READ_BYTES, MSG_DONTWAIT);
    if (size == 0 || (size < 0 && errno == ECONNRESET))
        return link_fail(link, THRONG_ERROR_CONNECTION, "the daemon closed the connection");
    if (size < 0)
        return is_temporary(errno) || fail_on_errno(link);
    if (link->tls)
        return decrypt(link, space, (size_t)size);
    deframer_fill(&link->incoming, size);
    return true;
}

/* It goes on reading, since a daemon that cannot deliver may stop taking requests. */
static bool wait_for_room(Link *link, Deadline deadline)
{
    int ready = socket_wait(link->socket, POLLIN | POLLOUT, deadline);
    if (ready < 0)
        return is_temporary(errno) || fail_on_errno(link);
    if (deadline_passed(deadline))
        return link_fail(link, THRONG_ERROR_CONNECTION, "the daemon did not answer in time");
    return !(ready & POLLIN) || read_some(link);
}

static bool send_all(Link *link, Bytes *stream, Deadline deadline)
{
    bool ok = !link->tls || tls_seal(link->tls, stream) ||
              link_fail(link, THRONG_ERROR_CONNECTION, "cannot encrypt for the daemon");
    for (size_t sent = 0; ok && sent < stream->size;) {
        ssize_t size = send(link->socket, stream->data + sent, stream->size - sent,
                            MSG_DONTWAIT | MSG_NOSIGNAL);
        if (size >= 0)
            sent += size;
        else
            ok = is_temporary(errno) ? wait_for_room(link, deadline) : fail_on_errno(link);
    }
    bytes_free(stream);
    return ok;
}

bool link_shake_hands(Link *link, Deadline deadline)
{
    bool ok = decrypt(link, NULL, 0);
    while (ok && send_all(link, &(Bytes){0}, deadline) && !tls_is_established(link->tls)) {
        if (socket_wait(link->socket, POLLIN, deadline) == 0)
            return link_fail(link, THRONG_ERROR_CONNECTION, "the daemon did not answer in time");
        ok = read_some(link);
    }
    return !link->failure.code;
}

bool link_send(Link *link, const Throng__V1__Request *request, Deadline deadline)
{
    if (link->failure.code)
        return false;
    Bytes stream = {0};
    if (!framing_append(&stream, &request->base))
        return link_fail(link, THRONG_ERROR_MEMORY, "out of memory");
    return send_all(link, &stream, deadline);
}

/* Leaves the message null if the deframer does not hold a whole one. */
static bool unpack_next(Link *link, Deframer *deframer, Throng__V1__ServerMessage **message,
                        ProtobufCBinaryData *bytes)
{
    *message = NULL;
    Deframed outcome = deframer_next(deframer, BACKLOG_LIMIT_BYTES, bytes);
    if (outcome == DEFRAMED_MESSAGE)
        *message = throng__v1__server_message__unpack(NULL, bytes->len, bytes->data);
    if (outcome == DEFRAMED_NOTHING || *message)
        return true;
    deframer_free(deframer);
    return link_fail(link, THRONG_ERROR_PROTOCOL, "the other end does not speak throng's protocol");
}

bool link_receive(Link *link, Deadline deadline, Throng__V1__ServerMessage **message,
                  ProtobufCBinaryData *bytes)
{
    while (unpack_next(link, &link->incoming, message, bytes)) {
        if (*message)
            return true;
        if (link->failure.code)
            return false;
        int ready = socket_wait(link->socket, POLLIN, deadline);
        if (ready <= 0)
            return ready == 0 || is_temporary(errno) || fail_on_errno(link);
        if (!read_some(link))
            return false;
    }
    return false;
}

bool link_keep(Link *link, ProtobufCBinaryData bytes)
{
    size_t size = FRAMING_PREFIX_BYTES + bytes.len;
    uint8_t *space = make_room(link, &link->kept, size);
    if (!space)
        return false;
    memcpy(space, bytes.data - FRAMING_PREFIX_BYTES, size);
    deframer_fill(&link->kept, size);
    return true;
}

bool link_next(Link *link, Deadline deadline, Throng__V1__ServerMessage **message)
{
    ProtobufCBinaryData bytes;
    return unpack_next(link, &link->kept, message, &bytes) &&
           (*message || link_receive(link, deadline, message, &bytes));
}
