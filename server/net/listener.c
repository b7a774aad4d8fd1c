/* A listening socket. */
#include "net/listener.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/log.h"

#define UNIX_SCHEME "unix:"

struct Listener {
    Socket socket;
    Connections *connections;
    char address[160];
};

static bool check(int status, Error *error)
{
    return status >= 0 || error_set(error, ERROR_IO, "%s", uv_strerror(status));
}

static void on_connection(uv_stream_t *stream, int status)
{
    Listener *listener = stream->data;
    if (status < 0)
        log_write(LOG_WARNING, "cannot accept on %s: %s", listener->address, uv_strerror(status));
    else
        connections_accept(listener->connections, stream);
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

static bool bind_unix(Listener *listener, const char *path, Error *error)
{
    uv_pipe_init(listener->connections->loop, &listener->socket.pipe, 0);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (*path == '\0' || strlen(path) >= sizeof address.sun_path)
        return error_set(error, ERROR_INVALID, "a socket's path has 1 to %zu bytes",
                         sizeof address.sun_path - 1);
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    snprintf(listener->address, sizeof listener->address, UNIX_SCHEME "%s", path);
    remove_if_stale(&address);
    return check(uv_pipe_bind(&listener->socket.pipe, path), error);
}

static struct addrinfo *resolve(const char *address, Error *error)
{
    const char *colon = strrchr(address, ':');
    char *end = NULL;
    long port = colon ? strtol(colon + 1, &end, 10) : -1;
    if (port < 0 || port > UINT16_MAX || colon == address || end == colon + 1 || *end != '\0') {
        error_set(error, ERROR_INVALID, "an address is HOST:PORT or " UNIX_SCHEME "PATH");
        return NULL;
    }
    int brackets = address[0] == '[' && colon[-1] == ']';
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found = NULL;
    int status = getaddrinfo(host, colon + 1, &hints, &found);
    if (status != 0)
        error_set(error, ERROR_NOT_FOUND, "%s", gai_strerror(status));
    return status == 0 ? found : NULL;
}

static bool name_tcp(Listener *listener, Error *error)
{
    struct sockaddr_storage bound;
    int size = sizeof bound;
    if (!check(uv_tcp_getsockname(&listener->socket.tcp, (struct sockaddr *)&bound, &size), error))
        return false;
    char host[64] = "", port[8] = "";
    getnameinfo((struct sockaddr *)&bound, (socklen_t)size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(listener->address, sizeof listener->address,
             bound.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    if (strncmp(host, "127.", 4) != 0 && strcmp(host, "::1") != 0)
        log_write(LOG_WARNING, "%s is not loopback: anyone who can reach it controls this daemon",
                  listener->address);
    return true;
}

static bool bind_tcp(Listener *listener, const char *address, Error *error)
{
    uv_tcp_init(listener->connections->loop, &listener->socket.tcp);
    struct addrinfo *found = resolve(address, error);
    if (!found)
        return false;
    int status = uv_tcp_bind(&listener->socket.tcp, found->ai_addr, 0);
    freeaddrinfo(found);
    return check(status, error) && name_tcp(listener, error);
}

Listener *listener_open(Connections *connections, const char *address, Error *error)
{
    Listener *listener = NEW(Listener, 1);
    listener->connections = connections;
    bool is_unix = strncmp(address, UNIX_SCHEME, strlen(UNIX_SCHEME)) == 0;
    bool bound = is_unix ? bind_unix(listener, address + strlen(UNIX_SCHEME), error)
                         : bind_tcp(listener, address, error);
    listener->socket.handle.data = listener;
    if (bound && check(uv_listen(&listener->socket.stream, SOMAXCONN, on_connection), error))
        return listener;
    error_prefix(error, "cannot listen on %s", address);
    listener_close(listener);
    return NULL;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

void listener_close(Listener *listener)
{
    uv_close(&listener->socket.handle, on_closed);
}

const char *listener_address(const Listener *listener)
{
    return listener->address;
}
