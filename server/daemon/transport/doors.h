/* The ways into a daemon: its listeners, their TLS, and who needs a token at them. */
#pragma once

#include "daemon/server.h"
#include "daemon/transport/address.h"
#include "daemon/transport/connection.h"

typedef struct Doors Doors;

/* What a daemon's safety depends on. */
typedef struct Exposure {
    const Address *addresses;
    size_t address_count;
    const char *host; /* a public name that it goes by, or null */
    bool has_tokens, has_tls, allows_plaintext;
} Exposure;

/* Whether other machines can reach it, directly or through a proxy. */
bool exposure_is_public(const Exposure *exposure);

/* Refuses a public daemon that has no tokens, or would take them in the clear. */
bool exposure_check(const Exposure *exposure, Error *error);

Doors *doors_create(Connections *connections);

/* Binds nothing unless the exposure is sound. */
bool doors_open(Doors *doors, const ServerDef *def, Error *error);

/* As a client would give it, with the real port; null past the last. HTTP's come after the rest. */
const char *doors_address(const Doors *doors, size_t index);

/* Stops listening. */
void doors_shut(Doors *doors);

/* When no connection is left, and not from within the loop, which it runs until it is done. */
void doors_destroy(Doors *doors);
