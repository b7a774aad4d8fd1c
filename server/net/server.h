/* The daemon: its loop, its listeners, and the order in which it starts and stops. */
#pragma once

#include <stddef.h>

#include "base/error.h"

typedef struct Server Server;

typedef struct ServerDef {
    const char *const *addresses; /* see listener.h */
    size_t address_count;
    const char *archive_path; /* null for no archive */
    int threads;
    bool demo;

    /* It serves this one connected socket, and stops when that closes. */
    bool is_private;
    int private_socket;
} ServerDef;

/* Listens at once, and serves from server_run on. */
Server *server_create(const ServerDef *def, Error *error);
void server_destroy(Server *server);

/* As bound. */
const char *server_address(const Server *server, size_t index);

/* Returns after SIGINT, SIGTERM or server_stop, once every run is in the archive. */
void server_run(Server *server);

/* From any thread. */
void server_stop(Server *server);
