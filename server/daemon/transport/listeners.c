#include "daemon/transport/listeners.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "daemon/transport/http.h"
#include "daemon/transport/stream.h"

enum {
    /* What the kernel holds unsent. Any more would hide that a client lags. */
    KERNEL_UNSENT_BYTES = 128 << 10,
    KEEPALIVE_SECONDS = 60,
};

typedef struct Listener {
    Socket socket; /* its `data` is null unless it is open */
    Listeners *all;
    Address address;
    bool is_http;
    char url[160];
} Listener;

struct Listeners {
    Connections *connections;
    TlsIdentity *identity;
    Http *http;
    ARRAY(Listener) list; /* does not grow once a socket is open */
};

void exposure_add(Exposure *exposure, const Address *address)
{
    if (!exposure->address && !address_is_local(address))
        exposure->address = address;
}

/* Whether other machines can reach the daemon, directly or through a proxy. */
static bool exposure_is_public(const Exposure *exposure)
{
    return exposure->host || exposure->address;
}

bool exposure_check(const Exposure *exposure, Error *error)
{
    const Address *address = exposure->address;
    if (exposure_is_public(exposure) && !exposure->has_tokens)
        return error_set(error, ERROR_STATE,
                         "%s is not loopback, and the archive has no tokens; make one with: "
                         "throng token create NAME --role admin --db FILE",
                         address ? address->text : exposure->host);
    if (address && !exposure->has_tls && !exposure->allows_plaintext)
        return error_set(error, ERROR_STATE,
                         "%s is not loopback, so it needs --tls-cert and --tls-key, or else "
                         "--allow-plaintext",
                         address->text);
    return true;
}

/* ---- Accepting ---- */

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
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
    socket_init(listener->socket.handle.loop, socket, &listener->address, socket);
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
    Listeners *all = listener->all;
    int descriptor = status < 0 ? -1 : accept_descriptor(listener);
    Error error;
    if (descriptor < 0)
        log_event(LOG_WARNING, "cannot accept", LOG_TEXT("address", listener->address.text),
                  LOG_TEXT("reason", uv_strerror(status < 0 ? status : UV_EMFILE)));
    else if (listener->is_http)
        http_serve(all->http, descriptor);
    else if (!stream_serve(all->connections, descriptor, all->identity, &error))
        log_event(LOG_WARNING, "cannot accept", LOG_TEXT("reason", error.message));
}

/* ---- Opening ---- */

/* A killed daemon leaves its socket's file behind. Any other file is not ours to remove. */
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

static bool start_listening(Listener *listener, Error *error)
{
    static const char *const schemes[2][2] = {{"", "tls:"}, {"http://", "https://"}};
    Address *address = &listener->address;
    socket_init(listener->all->connections->loop, &listener->socket, address, listener);
    int status = bind_socket(listener), descriptor;
    if (status >= 0)
        status = uv_listen(&listener->socket.stream, SOMAXCONN, on_connection);
    if (status < 0)
        return error_set(error, ERROR_IO, "cannot listen on %s: %s", address->text,
                         uv_strerror(status));
    if (!address_is_unix(address) && uv_fileno(&listener->socket.handle, &descriptor) == 0)
        *address = address_of_socket(descriptor);
    snprintf(listener->url, sizeof listener->url, "%s%s",
             schemes[listener->is_http][listener->all->identity && !address_is_unix(address)],
             address->text);
    return true;
}

static bool add_addresses(Listeners *listeners, const char **texts, bool is_http, Error *error)
{
    for (; texts && *texts; texts++) {
        Listener listener = {.all = listeners, .is_http = is_http};
        if (!address_parse(*texts, &listener.address, error))
            return error_prefix(error, "cannot listen on %s", *texts);
        if (is_http && address_is_unix(&listener.address))
            return error_set(error, ERROR_INVALID, "--http takes HOST:PORT, not %s", *texts);
        ARRAY_PUSH(&listeners->list, listener);
    }
    return true;
}

static bool set_up_security(Listeners *listeners, const ListenersDef *def, bool has_tokens,
                            Error *error)
{
    Exposure exposure = {
        .host = def->site.hosts ? def->site.hosts[0] : NULL,
        .has_tokens = has_tokens,
        .has_tls = def->tls_certificate != NULL,
        .allows_plaintext = def->allow_plaintext,
    };
    for (size_t i = 0; i < listeners->list.count; i++)
        exposure_add(&exposure, &listeners->list.items[i].address);
    listeners->connections->tokens_required = def->require_tokens || exposure_is_public(&exposure);
    if (!exposure_check(&exposure, error))
        return false;
    if (exposure.has_tls)
        listeners->identity = tls_identity_load(def->tls_certificate, def->tls_key, error);
    return !exposure.has_tls || listeners->identity;
}

Listeners *listeners_create(Connections *connections)
{
    Listeners *listeners = NEW(Listeners, 1);
    listeners->connections = connections;
    return listeners;
}

bool listeners_open(Listeners *listeners, const ListenersDef *def, bool has_tokens, Error *error)
{
    bool ok = add_addresses(listeners, def->addresses, false, error) &&
              add_addresses(listeners, def->http, true, error) &&
              set_up_security(listeners, def, has_tokens, error);
    if (ok && def->http && *def->http)
        ok = http_create(&listeners->http, listeners->connections, &def->site, def->tls_certificate,
                         def->tls_key, error);
    for (size_t i = 0; ok && i < listeners->list.count; i++)
        ok = start_listening(&listeners->list.items[i], error);
    return ok;
}

const char *listeners_address(const Listeners *listeners, size_t index)
{
    return index < listeners->list.count ? listeners->list.items[index].url : NULL;
}

void listeners_shut(Listeners *listeners)
{
    for (size_t i = 0; i < listeners->list.count; i++)
        if (listeners->list.items[i].socket.handle.data)
            uv_close(&listeners->list.items[i].socket.handle, NULL);
}

void listeners_destroy(Listeners *listeners)
{
    if (listeners->http)
        http_close(listeners->http);
    uv_run(listeners->connections->loop, UV_RUN_DEFAULT);
    if (listeners->http)
        http_destroy(listeners->http);
    tls_identity_free(listeners->identity);
    ARRAY_FREE(&listeners->list);
    free(listeners);
}
