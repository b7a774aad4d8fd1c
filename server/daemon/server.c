/* The daemon's life. It stops in this order: the listeners, the worlds, which finish their runs,
 * the connections, which are sent the worlds' last messages, and the archive. */
#include "daemon/server.h"

#include <signal.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/requests/handlers.h"
#include "daemon/transport/doors.h"
#include "daemon/transport/stream.h"
#include "storage/upkeep.h"

#define DEMO_NAME "demo"

static const int stop_signals[] = {SIGINT, SIGTERM};

struct Server {
    uv_loop_t loop;
    uv_signal_t signals[COUNT_OF(stop_signals)];
    bool is_private;
    Services services;
    Directory directory;
    Connections connections;
    Doors *doors;
};

static bool has_stopped(const Server *server)
{
    return server->services.stopping && server->directory.hosts.count == 0 &&
           server->connections.open.count == 0;
}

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
    doors_shut(server->doors);
    if (server->services.keyring)
        keyring_poll(server->services.keyring, false);
    /* They still catch signals, so that a second Ctrl-C cannot cut the archive short. */
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_unref((uv_handle_t *)&server->signals[i]);
    directory_rouse_all(&server->directory);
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

static bool serve_parent(Server *server, int descriptor, Error *error)
{
    Address address = address_of_socket(descriptor);
    if (!address_is_unix(&address))
        return error_set(error, ERROR_INVALID, "a private daemon's input must be a unix socket");
    return stream_serve(&server->connections, descriptor, NULL, true, error);
}

static bool listens(const ServerDef *def)
{
    return !def->is_private && !def->batch.drains;
}

static bool open_resources(Server *server, const ServerDef *def, Error *error)
{
    Services *services = &server->services;
    if (def->archive_path) {
        ArchiveRole role = listens(def) ? ARCHIVE_HOST : ARCHIVE_GUEST;
        server->services.archive = archive_open(def->archive_path, role, error);
        if (!server->services.archive)
            return false;
        const Limits *most = &services->limits;
        archive_retain(services->archive,
                       (Retention){most->archive_runs, most->archive_days, most->archive_bytes});
    }
    services->jobs = jobs_create(def->threads);
    services->keyring = keyring_create(&server->loop, services->post, services->archive);
    if (def->is_private)
        return serve_parent(server, def->private_socket, error);
    if (def->batch.drains)
        return true;
    keyring_poll(services->keyring, true);
    return keyring_load(services->keyring, error) && doors_open(server->doors, def, error);
}

static bool start_batch(Server *server, const ServerDef *def, Error *error)
{
    server->services.batch = batch_create(&server->services, &def->batch, server_address(server, 0),
                                          stop, server, error);
    return server->services.batch;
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
    server->services.limits = def->limits ? *def->limits : limits_default();
    server->services.started = clock_seconds();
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
    connections_start(&server->connections);
    server->doors = doors_create(&server->connections);
    watch_signals(server);

    server->services.worlds_last = def->archive_path && listens(def);
    if (!open_resources(server, def, error) || !start_batch(server, def, error) ||
        (server->services.worlds_last && !lasting_resume_all(&server->directory, error))) {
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
    doors_destroy(server->doors);
    uv_run(&server->loop, UV_RUN_DEFAULT); /* until the last errand has ended */
    batch_destroy(server->services.batch);
    archive_close(server->services.archive);
    jobs_destroy(server->services.jobs);

    post_close(server->services.post);
    keyring_close(server->services.keyring);
    connections_stop(&server->connections);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    ARRAY_FREE(&server->directory.hosts);
    free(server);
}

const char *server_address(const Server *server, size_t index)
{
    return doors_address(server->doors, index);
}

void server_run(Server *server)
{
    while (!has_stopped(server))
        uv_run(&server->loop, UV_RUN_ONCE);
}

void server_stop(Server *server)
{
    post_send(server->services.post, stop, server);
}
