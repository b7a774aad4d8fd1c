#include "daemon/transport/peer.h"

#include <stdatomic.h>

#include "run/messages.h"

#define HINT_BACKLOG_BYTES (8u << 20)

struct Peer {
    Mailbox *mailbox;
    Callback *on_flush;
    void *context, *adopted;
    atomic_int references;
    atomic_bool gone, flush_posted, awaited;
    atomic_uint subscriptions;
    atomic_size_t calls, call_bytes;
    _Atomic uint64_t queued, written;

    uv_mutex_t lock;
    Bytes queue; /* under the lock */
};

Peer *peer_create(Mailbox *mailbox, Callback *on_flush, void *context)
{
    Peer *peer = NEW(Peer, 1);
    *peer = (Peer){.mailbox = mailbox, .on_flush = on_flush, .context = context, .references = 1};
    uv_mutex_init(&peer->lock);
    return peer;
}

Peer *peer_retain(Peer *peer)
{
    peer->references++;
    return peer;
}

void peer_release(Peer *peer)
{
    if (!peer || --peer->references > 0)
        return;
    uv_mutex_destroy(&peer->lock);
    bytes_free(&peer->queue);
    free(peer->adopted);
    free(peer);
}

void *peer_adopt(Peer *peer, void *block)
{
    return peer->adopted = block;
}

bool peer_is_gone(const Peer *peer)
{
    return peer->gone;
}

void peer_disconnect(Peer *peer)
{
    peer->gone = true;
}

uint64_t peer_queue(Peer *peer, const void *body)
{
    if (peer->gone)
        return 0;
    Throng__V1__ServerMessage message = THRONG__V1__SERVER_MESSAGE__INIT;
    message_wrap(&message, body);

    /* Packed outside the lock, which the loop thread must never wait long for. */
    Bytes packed = {0};
    check_memory(framing_append(&packed, &message.base));

    uv_mutex_lock(&peer->lock);
    check_memory(bytes_append(&peer->queue, packed.data, packed.size));
    uint64_t offset = atomic_fetch_add(&peer->queued, packed.size) + packed.size;
    uv_mutex_unlock(&peer->lock);

    bytes_free(&packed);
    return offset;
}

static void deliver_flush(void *context)
{
    Peer *peer = context;
    peer->flush_posted = false;
    if (!peer->gone)
        peer->on_flush(peer->context);
    peer_release(peer);
}

void peer_flush(Peer *peer)
{
    if (!peer->gone && !atomic_exchange(&peer->flush_posted, true))
        mailbox_send(peer->mailbox, deliver_flush, peer_retain(peer));
}

/* Bytes up to an offset that the transport has not yet taken. */
static uint64_t backlog_to(const Peer *peer, uint64_t offset)
{
    uint64_t written = peer->written;
    return offset > written ? offset - written : 0;
}

void peer_hint(Peer *peer, const void *body)
{
    if (backlog_to(peer, peer->queued) > HINT_BACKLOG_BYTES)
        return;
    peer_queue(peer, body);
    peer_flush(peer);
}

void peer_take(Peer *peer, Bytes *empty)
{
    uv_mutex_lock(&peer->lock);
    bytes_swap(&peer->queue, empty);
    uv_mutex_unlock(&peer->lock);
}

bool peer_written(Peer *peer, size_t size)
{
    peer->written += size;
    return atomic_exchange(&peer->awaited, false);
}

bool peer_lags(Peer *peer, uint64_t offset, uint64_t allowed)
{
    if (backlog_to(peer, offset) <= allowed)
        return false;
    /* Look again after raising the flag, or a write that ended just now would wake no one. */
    peer->awaited = true;
    return backlog_to(peer, offset) > allowed;
}

uint32_t peer_next_subscription(Peer *peer)
{
    return ++peer->subscriptions;
}

void peer_begin_call(Peer *peer, size_t bytes)
{
    peer->calls++;
    peer->call_bytes += bytes;
}

void peer_end_call(Peer *peer, size_t bytes)
{
    peer->calls--;
    peer->call_bytes -= bytes;
}

PeerLoad peer_load(Peer *peer)
{
    return (PeerLoad){peer->calls, peer->call_bytes, backlog_to(peer, peer->queued)};
}
