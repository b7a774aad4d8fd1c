/* The sockets that a daemon listens on, their TLS, and who needs a token at them. */
#pragma once

#include "daemon/transport/connection.h"
#include "daemon/transport/http_site.h"

typedef struct Listeners Listeners;

/* The lists may be null. They end with null, and must outlive the listeners. */
typedef struct ListenersDef {
    const char **addresses, **http; /* see address.h */
    Site site;
    const char *tls_certificate, *tls_key; /* paths; null for no TLS */
    int require_tokens;                    /* on loopback too */
    int allow_plaintext;                   /* beyond loopback */
} ListenersDef;

/* What a daemon's safety depends on. */
typedef struct Exposure {
    const Address *address; /* the first that is beyond loopback, or null */
    const char *host;       /* a public name that the daemon goes by, or null */
    bool has_tokens, has_tls, allows_plaintext;
} Exposure;

void exposure_add(Exposure *exposure, const Address *address);

/* Refuses a public daemon that has no tokens, or would take them in the clear. */
bool exposure_check(const Exposure *exposure, Error *error);

Listeners *listeners_create(Connections *connections);

/* Binds nothing unless the exposure is sound. */
bool listeners_open(Listeners *listeners, const ListenersDef *def, bool has_tokens, Error *error);

/* As a client would give it, with the real port; null past the last. HTTP's come after the rest. */
const char *listeners_address(const Listeners *listeners, size_t index);

/* Stops listening, and removes the files of unix sockets. Call it once. */
void listeners_shut(Listeners *listeners);

/* When no connection is left, and not from within the loop, which this runs until it is idle. */
void listeners_destroy(Listeners *listeners);
