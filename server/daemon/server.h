/* The daemon as a whole: its loop, and the order in which its parts start and stop. */
#pragma once

#include "daemon/batch/batch.h"
#include "daemon/transport/listeners.h"

typedef struct Server Server;

typedef struct ServerDef {
    ListenersDef listen;      /* the server adds the site's routes and timeouts */
    const char *archive_path; /* null for no archive */
    int threads;
    int demo;
    BatchDef batch;
    const Limits *limits; /* null for the defaults */

    /* A private daemon serves one connected socket, and stops when that closes. */
    int is_private;
    int private_socket;
} ServerDef;

/* Listens at once, and serves from server_run on. */
Server *server_create(const ServerDef *def, Error *error);
void server_destroy(Server *server);

/* As a client would give it; null past the last. Those of HTTP come after the rest. */
const char *server_address(const Server *server, size_t index);

/* Returns after SIGINT, SIGTERM or server_stop, once every run is in the archive. */
void server_run(Server *server);

/* From any thread. */
void server_stop(Server *server);
