#include "client/socket.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "client/error.h"

#define NEVER INT64_MAX

static Deadline now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (Deadline)time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

Deadline deadline_after(int timeout_ms)
{
    return timeout_ms < 0 ? NEVER : now() + timeout_ms;
}

bool deadline_passed(Deadline deadline)
{
    return now() >= deadline;
}

int socket_wait(int socket, short events, Deadline deadline)
{
    int64_t left = deadline - now();
    struct pollfd watched = {.fd = socket, .events = events};
    int ready = poll(&watched, 1, deadline == NEVER ? -1 : left > 0 ? (int)left : 0);
    return ready > 0 ? watched.revents : ready;
}

/* Returns 0 or an errno. */
static int finish_connecting(int socket, Deadline deadline)
{
    int ready;
    while ((ready = socket_wait(socket, POLLOUT, deadline)) < 0)
        if (errno != EINTR)
            return errno;
    int cause = ETIMEDOUT;
    socklen_t size = sizeof cause;
    if (ready && getsockopt(socket, SOL_SOCKET, SO_ERROR, &cause, &size) != 0)
        return errno;
    return cause;
}

static int connect_to(const struct sockaddr *peer, socklen_t size, Deadline deadline,
                      const char *address, ThrongError *error)
{
    int descriptor = socket(peer->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int cause = descriptor < 0 || connect(descriptor, peer, size) != 0 ? errno : 0;
    if (cause == EINPROGRESS)
        cause = finish_connecting(descriptor, deadline);
    if (cause == 0)
        return descriptor;

    if (descriptor >= 0)
        close(descriptor);
    char what[sizeof error->message];
    snprintf(what, sizeof what, "no daemon answers at %s", address);
    client_system_error(error, what, cause);
    return -1;
}

static int connect_unix(const char *address, Deadline deadline, ThrongError *error)
{
    const char *path = address + strlen(UNIX_SCHEME);
    struct sockaddr_un peer = {.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof peer.sun_path) {
        client_error(error, THRONG_ERROR_INVALID, "a unix socket's path has 1 to %zu bytes",
                     sizeof peer.sun_path - 1);
        return -1;
    }
    memcpy(peer.sun_path, path, strlen(path) + 1);
    return connect_to((struct sockaddr *)&peer, sizeof peer, deadline, address, error);
}

static bool split_address(const char *address, char host[NI_MAXHOST], const char **port)
{
    const char *colon = strrchr(address, ':');
    if (!colon || colon == address || colon - address >= NI_MAXHOST)
        return false;
    int brackets = address[0] == '[' && colon[-1] == ']';
    snprintf(host, NI_MAXHOST, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);
    *port = colon + 1;
    long number = strtol(*port, NULL, 10);
    return strspn(*port, "0123456789") == strlen(*port) && number >= 1 && number <= UINT16_MAX;
}

static const char *without_tls(const char *address)
{
    return address + (has_scheme(address, TLS_SCHEME) ? strlen(TLS_SCHEME) : 0);
}

bool address_tls_host(const char *address, char host[NI_MAXHOST])
{
    const char *port;
    return has_scheme(address, TLS_SCHEME) && split_address(without_tls(address), host, &port);
}

static struct addrinfo *resolve(const char *address, ThrongError *error)
{
    char host[NI_MAXHOST];
    const char *port;
    if (!split_address(without_tls(address), host, &port)) {
        client_error(error, THRONG_ERROR_INVALID,
                     "\"%s\" is not an address: use HOST:PORT or unix:PATH, or tls:HOST:PORT",
                     address);
        return NULL;
    }
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *peers;
    int status = getaddrinfo(host, port, &hints, &peers);
    if (status == 0)
        return peers;
    client_error(error, THRONG_ERROR_CONNECTION, "cannot find the host %s: %s", host,
                 gai_strerror(status));
    return NULL;
}

static int connect_tcp(const char *address, Deadline deadline, ThrongError *error)
{
    struct addrinfo *peers = resolve(address, error);
    if (!peers)
        return -1;
    int descriptor = -1;
    for (struct addrinfo *peer = peers; peer && descriptor < 0; peer = peer->ai_next)
        descriptor = connect_to(peer->ai_addr, peer->ai_addrlen, deadline, address, error);
    freeaddrinfo(peers);
    if (descriptor >= 0)
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return descriptor;
}

int socket_connect(const char *address, Deadline deadline, ThrongError *error)
{
    return (has_scheme(address, UNIX_SCHEME) ? connect_unix : connect_tcp)(address, deadline,
                                                                           error);
}
