/* What publisher.c, which keeps the subscriptions, shares with frames.c, which serves them. */
#pragma once

#include "daemon/streaming/afar_view.h"
#include "daemon/streaming/frame_encoder.h"
#include "daemon/streaming/input_echoes.h"
#include "daemon/streaming/publisher.h"

typedef struct Subscription {
    Peer *peer;
    uint32_t id;
    uint32_t interval; /* frames */
    bool has_view, all_events, footsteps;
    bool due, lagging, events_lost;
    bool afar;          /* the subscription has a box, but no view in the world */
    float density_cell; /* m; 0 for agents */
    Camera camera;      /* from afar, only its `view` is set */

    FrameEncoder encoder;
    uint64_t sent_frame;
    uint64_t sent_offset; /* where that frame ends in the peer's stream */
    ARRAY(RunEvent) events;
    Echoes echoes;
} Subscription;

typedef ARRAY(Subscription *) Subscriptions;

struct Publisher {
    Simulation *simulation;
    const Limits *limits;
    Subscriptions all; /* ordered by peer, so that a peer's are found quickly */
    Subscriptions due, served;
    ARRAY(Peer *) unflushed; /* retained */
    uint32_t views_made;
    PublisherCounts counts;
    bool overloaded;

    InterestGrid grid;
    AfarScratch afar;
    SharedEncoders shared;
    Bytes encoded;
    ARRAY(Event) public_events;
};
