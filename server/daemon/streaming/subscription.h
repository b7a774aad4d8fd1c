/* What audience.c, which keeps the subscriptions, shares with frames.c, which serves them. */
#pragma once

#include "daemon/streaming/afar.h"
#include "daemon/streaming/audience.h"
#include "daemon/streaming/camera.h"
#include "daemon/streaming/echoes.h"
#include "daemon/streaming/packer.h"

typedef struct Subscription {
    Peer *peer;
    uint32_t id;
    uint32_t interval; /* frames */
    bool has_view, all_events, footsteps;
    bool due, lagging, events_lost;
    bool afar;          /* it has a box, but the world has no view for it */
    float density_cell; /* m; 0 for agents */
    Camera camera;      /* from afar, only its `view` is set */

    Packer packer;
    uint64_t sent_frame;
    uint64_t sent_place; /* where that frame ends in the peer's stream */
    ARRAY(PbEvent) events;
    Echoes echoes;
} Subscription;

typedef ARRAY(Subscription *) Subscriptions;

struct Audience {
    Simulation *simulation;
    const Limits *limits;
    Subscriptions all; /* ordered by peer, so that a peer's are found quickly */
    Subscriptions due, served;
    ARRAY(Peer *) unflushed; /* retained */
    uint32_t views_made;
    uint64_t frames_sent, frames_dropped;
    bool overloaded;

    Roster roster;
    Afar afar;
    Reels shared;
    Bytes encoded;
    ARRAY(Event) public_events;
    ARRAY(PbEvent *) event_list;
    EchoList echo_list;
};
