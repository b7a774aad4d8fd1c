/* The transport over a TCP or unix socket, with or without TLS. */
#pragma once

#include "daemon/transport/connection.h"
#include "daemon/transport/tls.h"

/* Takes over a connected socket. `identity` is null for no TLS. */
bool stream_serve(Connections *connections, int descriptor, TlsIdentity *identity, bool trusted,
                  Error *error);
