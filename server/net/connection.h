/* The transport over a TCP or unix socket: bytes in to a session, and its peer's bytes out. */
#pragma once

#include "net/directory.h"

typedef struct Connection Connection;

typedef union Socket {
    uv_handle_t handle;
    uv_stream_t stream;
    uv_tcp_t tcp;
    uv_pipe_t pipe;
} Socket;

/* All of a daemon's. */
typedef struct Connections {
    uv_loop_t *loop;
    Directory *directory;
    ARRAY(Connection *) open;
    uint64_t made;
    PostFunction *on_closed;
    void *context;
} Connections;

void connections_accept(Connections *connections, uv_stream_t *listener);

/* Serves a socket that is already connected. */
bool connections_adopt(Connections *connections, int descriptor, Error *error);

/* Closes each one as soon as it has been sent all that is queued, or after a short wait. */
void connections_finish(Connections *connections);
