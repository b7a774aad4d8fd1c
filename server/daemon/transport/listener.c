/* A listening socket. */
#include "daemon/transport/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"

enum {
    /* What the kernel holds unsent. Any more would hide that a client lags. */
    KERNEL_UNSENT_BYTES = 128 << 10,
    KEEPALIVE_SECONDS = 60,
};

typedef union Socket {
    uv_handle_t handle;
    uv_stream_t stream;
    uv_tcp_t tcp;
    uv_pipe_t pipe;
} Socket;

struct Listener {
    Socket socket;
    Address address;
    AcceptFunction *on_accept;
    void *context;
};

static bool check(int status, Error *error)
{
    return status >= 0 || error_set(error, ERROR_IO, "%s", uv_strerror(status));
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void open_socket(uv_loop_t *loop, Socket *socket, const Address *address, void *owner)
{
    if (address_is_unix(address))
        uv_pipe_init(loop, &socket->pipe, 0);
    else
        uv_tcp_init(loop, &socket->tcp);
    socket->handle.data = owner;
}

static void tune_tcp(Socket *socket, int descriptor)
{
    uv_tcp_nodelay(&socket->tcp, 1);
    uv_tcp_keepalive(&socket->tcp, 1, KEEPALIVE_SECONDS);
    int unsent = KERNEL_UNSENT_BYTES;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &unsent, sizeof unsent);
}

/* libuv accepts only into a handle, and closes its descriptor with it. Hence the copy. */
static int accept_descriptor(Listener *listener)
{
    Socket *socket = NEW(Socket, 1);
    open_socket(listener->socket.handle.loop, socket, &listener->address, socket);
    int descriptor = -1;
    if (uv_accept(&listener->socket.stream, &socket->stream) == 0 &&
        uv_fileno(&socket->handle, &descriptor) == 0) {
        if (socket->handle.type == UV_TCP)
            tune_tcp(socket, descriptor);
        descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    }
    uv_close(&socket->handle, on_closed);
    return descriptor;
}

static void on_connection(uv_stream_t *stream, int status)
{
    Listener *listener = stream->data;
    int descriptor = status < 0 ? -1 : accept_descriptor(listener);
    if (descriptor >= 0)
        listener->on_accept(listener->context, descriptor);
    else
        log_event(LOG_WARNING, "cannot accept", LOG_TEXT("address", listener->address.text),
                  LOG_TEXT("reason", uv_strerror(status < 0 ? status : UV_EMFILE)));
}

/* A daemon that was killed leaves its socket's file behind. Any other file is not ours to remove.
 */
static void remove_if_stale(const struct sockaddr_un *address)
{
    struct stat file;
    if (lstat(address->sun_path, &file) < 0 || !S_ISSOCK(file.st_mode))
        return;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return;
    if (connect(probe, (const struct sockaddr *)address, sizeof *address) < 0 &&
        errno == ECONNREFUSED)
        unlink(address->sun_path);
    close(probe);
}

static int bind_socket(Listener *listener)
{
    const Address *address = &listener->address;
    if (!address_is_unix(address))
        return uv_tcp_bind(&listener->socket.tcp, &address->any, 0);
    remove_if_stale(&address->local);
    return uv_pipe_bind(&listener->socket.pipe, address->local.sun_path);
}

Listener *listener_open(uv_loop_t *loop, const Address *address, AcceptFunction *on_accept,
                        void *context, Error *error)
{
    Listener *listener = NEW(Listener, 1);
    *listener = (Listener){.address = *address, .on_accept = on_accept, .context = context};
    open_socket(loop, &listener->socket, address, listener);
    if (!check(bind_socket(listener), error) ||
        !check(uv_listen(&listener->socket.stream, SOMAXCONN, on_connection), error)) {
        listener_close(listener);
        return NULL;
    }
    int descriptor;
    if (!address_is_unix(address) && uv_fileno(&listener->socket.handle, &descriptor) == 0)
        listener->address = address_of_socket(descriptor);
    return listener;
}

void listener_close(Listener *listener)
{
    uv_close(&listener->socket.handle, on_closed);
}

const char *listener_address(const Listener *listener)
{
    return listener->address.text;
}
