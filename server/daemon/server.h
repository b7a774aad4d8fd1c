/* The daemon: its loop, its listeners, and the order in which it starts and stops. */
#pragma once

#include <stddef.h>

#include "daemon/access/limits.h"
#include "daemon/batch/batch.h"

typedef struct Server Server;

typedef struct ServerDef {
    const char *const *addresses; /* see address.h */
    size_t address_count;
    const char *archive_path; /* null for no archive */
    int threads;
    bool demo;
    BatchDef batch;
    const Limits *limits; /* null for the defaults */

    /* These may be null. They end with null, and must outlive the server. */
    const char *const *http;                   /* addresses */
    const char *const *hosts, *const *origins; /* see site.h */
    const struct SiteFile *files;              /* likewise */

    const char *tls_certificate, *tls_key; /* paths; null for no TLS */
    bool require_tokens;                   /* on loopback too */
    bool allow_plaintext;                  /* beyond loopback */

    /* It serves this one connected socket, and stops when that closes. */
    bool is_private;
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
