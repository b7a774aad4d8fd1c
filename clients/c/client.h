/* The state of a client, shared by the files of the library. */
#pragma once

#include "client/error.h"
#include "client/link.h"
#include "client/mirror.h"
#include "client/wire.h"

struct ThrongView {
    ThrongClient *client;
    ThrongView *next;
    uint32_t subscription;
    bool ended;        /* its world has, so the daemon no longer knows it */
    ThrongViewDef def; /* as it stands now; it points to the next two */
    ThrongBox box;
    uint32_t follow;
    Mirror mirror;
    char world[];
};

struct ThrongClient {
    Link link;
    int call_timeout_ms;
    bool pipelined;
    int heartbeat_ms;
    Deadline next_ping;
    int pings_unheard; /* sent since anything came */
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

/* To the definition's address, which is not null. */
ThrongClient *client_connect(const ThrongClientDef *def, ThrongError *error);

/* Takes over a client. Gives it back, or one to the daemon that hosts the definition's world. */
ThrongClient *client_follow(ThrongClient *client, ThrongClientDef def, ThrongError *error);

/* Frees the message held before. Takes null. */
void client_hold(ThrongClient *client, Throng__V1__ServerMessage *message);

/* Sends a request whose reply is Applied, and waits for that unless the client is pipelined. */
const ThrongApplied *client_command(ThrongClient *client, Throng__V1__Request *request,
                                    ThrongError *error);

/* Copies item `index` of a caller's array of definitions over `def`, which holds the defaults. The
 * caller's header may be older, and its items shorter. */
bool client_read_def(void *def, const void *given, size_t index, ThrongError *error);

/* As link_next, while it keeps up the heartbeat. */
bool client_next(ThrongClient *client, Deadline deadline, Throng__V1__ServerMessage **message);

void client_drop_view(ThrongClient *client, ThrongView *view);

ThrongError client_error_of(const Throng__V1__Error *sent);
