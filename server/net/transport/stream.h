/* The transport over a TCP or unix socket, with or without TLS. */
#pragma once

#include "net/transport/connection.h"
#include "net/transport/tls.h"

/* Takes over a connected socket. `identity` is null for no TLS. */
bool stream_serve(Connections *connections, int descriptor, TlsIdentity *identity, bool trusted,
                  Error *error);
