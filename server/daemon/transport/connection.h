/* A client's connection, whatever carries it: bytes in to a session, and its peer's bytes out.
 * For the loop thread only. */
#pragma once

#include "daemon/hosting/directory.h"

typedef struct Connection Connection;

/* What a socket or a WebSocket does for a connection. None of these calls back at once. */
typedef struct Transport {
    const char *name;
    /* Framed messages, which stay as they are until connection_written. */
    bool (*write)(void *link, const Bytes *messages);
    bool (*set_reading)(void *link, bool reading);
    void (*shut_down)(void *link); /* nothing more will be written */
    void (*close)(void *link);     /* connection_destroy follows */
} Transport;

/* All of a daemon's. */
typedef struct Connections {
    uv_loop_t *loop;
    Directory *directory;
    PostFunction *on_closed;
    void *context;

    ARRAY(Connection *) open; /* oldest first */
    uint64_t made;
    uv_timer_t watch;
} Connections;

/* Once the first four fields are set. */
void connections_start(Connections *connections);

/* Closes each one as soon as it has been sent all that is queued, or after a short wait. */
void connections_finish(Connections *connections);

/* When none is open. The loop must turn once more. */
void connections_stop(Connections *connections);

/* Whether one more is within the limit, if need be in place of one that has not said hello. */
bool connections_make_room(Connections *connections);

/* Tells the one just made that there was no room. */
void connections_refuse_newest(Connections *connections);

/* ---- For transports ---- */

/* `from` is for the log. A `trusted` client needs no token. Nothing is read before the first
 * connection_pump. */
Connection *connection_create(Connections *connections, const Transport *transport, void *link,
                              const char *from, bool trusted);
void connection_destroy(Connection *connection);

/* Does all that can be done now. */
void connection_pump(Connection *connection);

/* Any piece of the stream of framed messages. */
void connection_receive(Connection *connection, const void *data, size_t size);

/* Whether a request of this size may come now. If not, the client is refused. */
bool connection_takes(Connection *connection, size_t size);

void connection_written(Connection *connection);
void connection_refuse(Connection *connection, PbErrorCode code, const char *reason);
void connection_close(Connection *connection);
