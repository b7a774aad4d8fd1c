/* A client's connection, whatever carries it: whole messages in to a session, and its peer's bytes
 * out. For the loop thread only. */
#pragma once

#include <stdatomic.h>

#include "daemon/transport/address.h"
#include "daemon/transport/peer.h"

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

/* Whatever a connection feeds. It tells of its progress through the peer's flushes. */
typedef struct Session Session;

typedef struct SessionState {
    bool is_ready;     /* the session takes another message now */
    bool is_refused;   /* the session has sent a fatal error; the connection is to close */
    bool is_anonymous; /* the client has yet to say hello */
    bool is_working;   /* a thread is still working on a reply */
    size_t size_limit; /* of the next message */
} SessionState;

typedef enum Refusal {
    REFUSAL_NO_ROOM,
    REFUSAL_TOO_LARGE, /* a message of `size` bytes */
    REFUSAL_NOT_BINARY,
} Refusal;

typedef struct SessionOps {
    /* `name` is for the log. A `trusted` client needs no token. */
    Session *(*open)(void *context, Peer *peer, const char *name, bool trusted);
    void (*close)(Session *session); /* once the peer is disconnected */
    SessionState (*state)(const Session *session);
    void (*receive)(Session *session, const uint8_t *message, size_t size);
    void (*refuse)(Session *session, Refusal refusal, size_t size);
    /* Ten times a second: the client has been `silent`, and a write `stalled`, for so many seconds.
     */
    void (*watch)(Session *session, double silent, double stalled);
} SessionOps;

/* All of a daemon's connections. */
typedef struct Connections {
    uv_loop_t *loop;
    Mailbox *mailbox;
    uint64_t limit;       /* on open connections; a unix socket may exceed it */
    bool tokens_required; /* except at unix sockets, which the file system guards */
    const SessionOps *sessions;
    Callback *on_unblocked; /* a peer that a world may wait for has caught up, or has gone */
    Callback *on_destroyed;
    void *context; /* of those two, and of SessionOps.open */

    ARRAY(Connection *) open; /* oldest first */
    uv_timer_t watch;
    uint64_t accepted, bytes_received, bytes_sent;
    _Atomic uint64_t closed; /* any thread may read this */
} Connections;

/* Once the members up to `context` are set. */
void connections_start(Connections *connections);

/* Closes each connection as soon as it has been sent all that is queued, or after a short wait. */
void connections_finish(Connections *connections);

/* When none is open. The loop must turn once more. */
void connections_stop(Connections *connections);

/* ---- For transports ---- */

/* At the limit, the connection takes the place of one that has not said hello, or else is refused.
 * Nothing is read or written before the first connection_pump. */
Connection *connection_create(Connections *connections, const Transport *transport, void *link,
                              const Address *from);
void connection_destroy(Connection *connection);

/* Does all that can be done now. */
void connection_pump(Connection *connection);

/* Any piece of the stream of framed messages. */
void connection_receive(Connection *connection, const void *data, size_t size);

/* Whether such a message may come now. If not, the client is refused. */
bool connection_takes(Connection *connection, size_t size, bool is_binary);

void connection_written(Connection *connection);
void connection_close(Connection *connection);
