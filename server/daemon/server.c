/* A daemon stops in this order: the listeners; the worlds, which finish their runs; the
 * connections, which are sent the worlds' last messages; and the archive. */
#include "daemon/server.h"

#include <signal.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/requests/backend.h"
#include "daemon/transport/stream.h"
#include "storage/upkeep.h"

static const int stop_signals[] = {SIGINT, SIGTERM};

struct Server {
    Backend backend; /* first, so that one context serves sessions and the server */
    uv_loop_t loop;
    uv_signal_t signals[COUNT_OF(stop_signals)];
    bool is_private;
    Listeners *listeners;
};

static bool has_stopped(const Server *server)
{
    return server->backend.services.stopping && server->backend.directory.hosts.count == 0 &&
           server->backend.connections.open.count == 0;
}

static void carry_on_stopping(void *context)
{
    Server *server = context;
    if (server->backend.services.stopping && server->backend.directory.hosts.count == 0)
        connections_finish(&server->backend.connections);
}

static void stop(void *context)
{
    Server *server = context;
    if (atomic_exchange(&server->backend.services.stopping, true))
        return;
    listeners_shut(server->listeners);
    if (server->backend.tokens)
        token_cache_poll(server->backend.tokens, false);
    /* The handles still catch signals, so that a second Ctrl-C cannot cut the archive short. */
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_unref((uv_handle_t *)&server->signals[i]);
    directory_wake_all(&server->backend.directory);
    carry_on_stopping(server);
}

static void on_signal(uv_signal_t *handle, int number)
{
    log_event(LOG_INFO, "stopping", LOG_TEXT("signal", number == SIGINT ? "SIGINT" : "SIGTERM"));
    stop(handle->data);
}

static void on_connection_closed(void *context)
{
    Server *server = context;
    if (server->is_private)
        stop(server);
}

static void wake_worlds(void *context)
{
    Server *server = context;
    directory_wake_all(&server->backend.directory);
}

static void watch_signals(Server *server)
{
    signal(SIGPIPE, SIG_IGN); /* a client that has gone is an error from write */
    signal(SIGXFSZ, SIG_IGN); /* and so is an archive at the limit on file size */
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        uv_signal_init(&server->loop, &server->signals[i]);
        server->signals[i].data = server;
        uv_signal_start(&server->signals[i], on_signal, stop_signals[i]);
    }
}

static bool serve_parent(Server *server, int descriptor, Error *error)
{
    Address address = address_of_socket(descriptor);
    if (!address_is_unix(&address))
        return error_set(error, ERROR_INVALID, "a private daemon's input must be a unix socket");
    return stream_serve(&server->backend.connections, descriptor, NULL, error);
}

static bool open_listeners(Server *server, ListenersDef def, Error *error)
{
    Backend *backend = &server->backend;
    def.site.routes = STATUS_ROUTES;
    def.site.context = backend;
    def.site.request_seconds = (unsigned)backend->services.limits.hello_seconds;
    def.site.stall_seconds = (unsigned)backend->services.limits.stall_seconds;
    token_cache_poll(backend->tokens, true);
    return token_cache_load(backend->tokens, error) &&
           listeners_open(server->listeners, &def, token_cache_count(backend->tokens) > 0, error);
}

static bool start(Server *server, const ServerDef *def, Error *error)
{
    Backend *backend = &server->backend;
    Services *services = &backend->services;
    bool listens = !def->is_private && !def->batch.drains;
    if (def->archive_path) {
        services->archive =
            archive_open(def->archive_path, listens ? ARCHIVE_HOST : ARCHIVE_GUEST, error);
        if (!services->archive)
            return false;
        const Limits *most = &services->limits;
        archive_retain(services->archive,
                       (Retention){most->archive_runs, most->archive_days, most->archive_bytes});
        services->keeps_worlds = listens;
    }
    services->jobs = jobs_create(def->threads);
    backend->tokens = token_cache_create(&server->loop, services->mailbox, services->archive);
    if ((def->is_private && !serve_parent(server, def->private_socket, error)) ||
        (listens && !open_listeners(server, def->listen, error)))
        return false;
    backend->batch =
        batch_create(services, &def->batch, server_address(server, 0), stop, server, error);
    if (!backend->batch || (services->keeps_worlds && !backend_resume_worlds(backend, error)))
        return false;
    if (def->demo)
        backend_host_demo(backend);
    return true;
}

Server *server_create(const ServerDef *def, Error *error)
{
    Server *server = NEW(Server, 1);
    int status = uv_loop_init(&server->loop);
    if (status < 0) {
        error_set(error, ERROR_IO, "cannot start the event loop: %s", uv_strerror(status));
        free(server);
        return NULL;
    }
    Backend *backend = &server->backend;
    server->is_private = def->is_private;
    backend->started = clock_seconds();
    backend->services.limits = def->limits ? *def->limits : limits_default();
    backend->services.mailbox = mailbox_create(&server->loop);
    backend->services.connections = &backend->connections;
    backend->directory =
        (Directory){&backend->services, .on_host_ended = carry_on_stopping, .context = server};
    backend->connections = (Connections){
        .loop = &server->loop,
        .mailbox = backend->services.mailbox,
        .limit = backend->services.limits.connections,
        .sessions = &SESSION_OPS,
        .on_unblocked = wake_worlds,
        .on_destroyed = on_connection_closed,
        .context = server,
    };
    connections_start(&backend->connections);
    server->listeners = listeners_create(&backend->connections);
    watch_signals(server);
    if (start(server, def, error))
        return server;
    server_destroy(server);
    return NULL;
}

void server_destroy(Server *server)
{
    stop(server);
    server_run(server);
    listeners_destroy(server->listeners); /* which also waits for the last worker thread */
    batch_destroy(server->backend.batch);
    archive_close(server->backend.services.archive);
    jobs_destroy(server->backend.services.jobs);

    mailbox_close(server->backend.services.mailbox);
    token_cache_close(server->backend.tokens);
    connections_stop(&server->backend.connections);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    ARRAY_FREE(&server->backend.directory.hosts);
    free(server);
}

const char *server_address(const Server *server, size_t index)
{
    return listeners_address(server->listeners, index);
}

void server_run(Server *server)
{
    while (!has_stopped(server))
        uv_run(&server->loop, UV_RUN_ONCE);
}

void server_stop(Server *server)
{
    mailbox_send(server->backend.services.mailbox, stop, server);
}
