/* The daemon's life. It stops in this order: the listeners, the worlds, which finish their runs,
 * the connections, which are sent the worlds' last messages, and the archive. */
#include "net/server.h"

#include <signal.h>

#include "base/log.h"
#include "net/handlers.h"
#include "net/listener.h"

#define DEMO_NAME "demo"

static const int stop_signals[] = {SIGINT, SIGTERM};

struct Server {
    uv_loop_t loop;
    uv_signal_t signals[COUNT_OF(stop_signals)];
    bool is_private;
    Services services;
    Directory directory;
    Connections connections;
    ARRAY(Listener *) listeners;
};

static void carry_on_stopping(void *context)
{
    Server *server = context;
    if (server->services.stopping && server->directory.hosts.count == 0)
        connections_finish(&server->connections);
}

static void stop(void *context)
{
    Server *server = context;
    if (atomic_exchange(&server->services.stopping, true))
        return;
    for (size_t i = 0; i < server->listeners.count; i++)
        listener_close(server->listeners.items[i]);
    ARRAY_FREE(&server->listeners);
    /* They still catch signals, so that a second Ctrl-C cannot cut the archive short. */
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_unref((uv_handle_t *)&server->signals[i]);
    directory_rouse_all(&server->directory);
    carry_on_stopping(server);
}

static void on_signal(uv_signal_t *handle, int number)
{
    log_write(LOG_INFO, "stopping on %s", number == SIGINT ? "SIGINT" : "SIGTERM");
    stop(handle->data);
}

static void on_connection_closed(void *context)
{
    Server *server = context;
    if (server->is_private)
        stop(server);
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

/* It runs for as long as the daemon does, so it is not archived. */
static void host_demo(Server *server)
{
    Call *call = call_create(NULL, 0);
    PbCreateWorld *create = PB_NEW(&call->arena, create_world);
    create->world = DEMO_NAME;
    create->no_archive = true;
    create->def = PB_NEW(&call->arena, world_def);
    create->def->seed = 1;
    create->def->scenario = PB_NEW(&call->arena, scenario_source);
    create->def->scenario->builtin = DEMO_NAME;
    call->request = PB_NEW(&call->arena, request);
    message_wrap(call->request, create);
    call_answer(call, handle_create_world(&server->directory, call));
}

static bool open_resources(Server *server, const ServerDef *def, Error *error)
{
    for (size_t i = 0; i < def->address_count; i++) {
        Listener *listener = listener_open(&server->connections, def->addresses[i], error);
        if (!listener)
            return false;
        ARRAY_PUSH(&server->listeners, listener);
    }
    if (def->is_private && !connections_adopt(&server->connections, def->private_socket, error))
        return false;
    if (def->archive_path) {
        ArchiveRole role = def->is_private ? ARCHIVE_GUEST : ARCHIVE_HOST;
        server->services.archive = archive_open(def->archive_path, role, error);
        if (!server->services.archive)
            return false;
    }
    server->services.jobs = jobs_create(def->threads);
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
    server->is_private = def->is_private;
    server->services.post = post_create(&server->loop);
    server->directory = (Directory){
        .services = &server->services,
        .on_host_ended = carry_on_stopping,
        .context = server,
    };
    server->connections = (Connections){
        .loop = &server->loop,
        .directory = &server->directory,
        .on_closed = on_connection_closed,
        .context = server,
    };
    watch_signals(server);

    if (!open_resources(server, def, error)) {
        server_destroy(server);
        return NULL;
    }
    if (def->demo)
        host_demo(server);
    return server;
}

void server_destroy(Server *server)
{
    stop(server);
    server_run(server);
    archive_close(server->services.archive);
    jobs_destroy(server->services.jobs);

    post_close(server->services.post);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    server_run(server);
    uv_loop_close(&server->loop);
    ARRAY_FREE(&server->directory.hosts);
    ARRAY_FREE(&server->connections.open);
    free(server);
}

const char *server_address(const Server *server, size_t index)
{
    return listener_address(server->listeners.items[index]);
}

void server_run(Server *server)
{
    uv_run(&server->loop, UV_RUN_DEFAULT);
}

void server_stop(Server *server)
{
    post_send(server->services.post, stop, server);
}
