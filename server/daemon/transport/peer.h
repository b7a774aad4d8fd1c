/* A client as every thread sees it: a queue of outgoing bytes that outlives the connection.
 * An offset is a count of all bytes queued so far. */
#pragma once

#include "daemon/transport/mailbox.h"
#include "proto/bytes.h"

typedef struct Peer Peer;

/* ---- Any thread ---- */

Peer *peer_retain(Peer *peer);
void peer_release(Peer *peer); /* takes null */
bool peer_is_gone(const Peer *peer);

/* Queues a body of ServerMessage, and returns the offset of its end. The bytes wait for a flush,
 * so that many small frames cost one hand-off. */
uint64_t peer_queue(Peer *peer, const void *body);
void peer_flush(Peer *peer);

/* Queues and flushes a message that may be dropped, unless the client is far behind. */
void peer_hint(Peer *peer, const void *body);

/* Whether more than `allowed` bytes up to an offset are yet to be taken by the transport. If so,
 * peer_written will say that someone waits. */
bool peer_lags(Peer *peer, uint64_t offset, uint64_t allowed);

/* Counts from 1. */
uint32_t peer_next_subscription(Peer *peer);

/* Requests that have been read and not yet answered. */
typedef struct PeerLoad {
    size_t calls, bytes;
    uint64_t backlog; /* of all that is queued */
} PeerLoad;

void peer_begin_call(Peer *peer, size_t bytes);
void peer_end_call(Peer *peer, size_t bytes);
PeerLoad peer_load(Peer *peer);

/* ---- The connection, on the loop thread ---- */

/* `on_flush` is called after each flush, until peer_disconnect. */
Peer *peer_create(Mailbox *mailbox, Callback *on_flush, void *context);

/* Keeps one block of memory, the client's identity, for as long as the peer lives. Returns it. */
void *peer_adopt(Peer *peer, void *block);

/* Swaps the queue for an empty buffer. */
void peer_take(Peer *peer, Bytes *empty);

/* Reports bytes as sent. True if a world is waiting for that. */
bool peer_written(Peer *peer, size_t size);

/* From now on, what is queued is dropped. */
void peer_disconnect(Peer *peer);
