/* The transport over a TCP or unix socket, with or without TLS. */
#pragma once

#include "daemon/transport/connection.h"
#include "daemon/transport/tls.h"

typedef union Socket {
    uv_handle_t handle;
    uv_stream_t stream;
    uv_tcp_t tcp;
    uv_pipe_t pipe;
} Socket;

/* As TCP or unix, whichever the address is. `owner` becomes the handle's `data`. */
void socket_init(uv_loop_t *loop, Socket *socket, const Address *address, void *owner);

/* Takes over a connected socket. `identity` is null for no TLS, which a unix socket never has. */
bool stream_serve(Connections *connections, int descriptor, TlsIdentity *identity, Error *error);
