/* The state of a client, shared by the files of the library. */
#pragma once

#include "client/channel.h"
#include "client/error.h"
#include "client/frame_cache.h"
#include "client/wire.h"

struct ThrongView {
    ThrongClient *client;
    ThrongView *next;
    uint32_t subscription;
    bool ended;        /* its world has ended, so the daemon has dropped it */
    ThrongViewDef def; /* kept up to date; points to `box` and `follow` */
    ThrongBox box;
    uint32_t follow;
    FrameCache cache;
    char world[];
};

struct ThrongClient {
    ClientChannel channel;
    int call_timeout_ms;
    bool pipelined;
    int heartbeat_ms;
    Deadline next_ping;
    int unanswered_pings; /* pings sent since the last message came */
    uint32_t last_request;
    size_t request_limit; /* bytes */
    ThrongView *views;
    WireProgress *on_progress;
    void *progress_context;

    /* What the last call returned, and the message that it points into. */
    Throng__V1__ServerMessage *held;
    ThrongWorld world;
    ThrongResults results;
    ThrongApplied applied;
    ThrongAgents own;
    Bytes own_ids, own_positions;
    ThrongError error;
    ThrongMessage message;
};

/* Keeps a message, which may be null, and frees the message held before. */
void client_hold(ThrongClient *client, Throng__V1__ServerMessage *message);

/* Sends a request whose reply is Applied, and waits for that unless the client is pipelined. */
const ThrongApplied *client_command(ThrongClient *client, Throng__V1__Request *request,
                                    ThrongError *error);

/* Copies item `index` of a caller's array of definitions over `def`, which holds the defaults. The
 * caller may have been built with an older header, whose structs are shorter. */
bool client_read_def(void *def, const void *given, size_t index, ThrongError *error);

/* channel_next, which also keeps up the heartbeat. */
bool client_next(ThrongClient *client, Deadline deadline, Throng__V1__ServerMessage **message);

/* Subscribes every view again, on a new connection. */
bool client_resubscribe(ThrongClient *client, ThrongError *error);
void client_drop_view(ThrongClient *client, ThrongView *view);

ThrongError client_error_of(const Throng__V1__Error *sent);
