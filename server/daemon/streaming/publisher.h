/* The subscriptions to one world, served on its thread.
 *
 * A subscriber that lags is skipped until it has caught up, and then gets a keyframe. The exception
 * is the client that drives the world: the world waits for that driver, which misses nothing. */
#pragma once

#include "daemon/streaming/camera.h"
#include "daemon/transport/peer.h"

/* Views from this id up belong to subscriptions. */
#define SUBSCRIPTION_VIEWS 0x80000000u

typedef struct Publisher Publisher;

typedef struct PublisherCounts {
    uint32_t subscriptions;
    uint64_t frames_sent, frames_dropped;
} PublisherCounts;

/* As in the protocol's Subscribe, where 0 stands for a default. */
typedef struct SubscriptionDef {
    CameraTarget target;
    uint32_t interval;  /* frames */
    double precision;   /* m */
    float density_cell; /* m */
    bool exact, headings, all_events, afar, footsteps;
} SubscriptionDef;

Publisher *publisher_create(Simulation *simulation, const Limits *limits);
void publisher_destroy(Publisher *publisher);
PublisherCounts publisher_counts(const Publisher *publisher);

/* The keyframe follows with the next publisher_send. */
bool publisher_subscribe(Publisher *publisher, Peer *peer, const Grant *grant,
                         const SubscriptionDef *def, uint32_t *id, Error *error);
bool publisher_move(Publisher *publisher, const Peer *peer, const Grant *grant, uint32_t id,
                    CameraTarget target, Error *error);
bool publisher_unsubscribe(Publisher *publisher, const Peer *peer, uint32_t id, Error *error);
void publisher_forget_gone(Publisher *publisher);

/* The peer's subscriptions echo these inputs from the next step on. */
void publisher_note_drive(Publisher *publisher, const Peer *peer, const DriveInput *inputs,
                          size_t count);

/* After each step: notes its events, and who is due a frame. */
void publisher_observe(Publisher *publisher, bool overloaded);

/* Makes everyone due a frame. */
void publisher_refresh(Publisher *publisher);

/* Queues the present frame for those who are due a frame. `driver` may be null. */
void publisher_send(Publisher *publisher, const Peer *driver);
void publisher_flush(Publisher *publisher);

/* Whether the world should wait for its driver. Its host is woken when that may have changed. */
bool publisher_waits_for(Publisher *publisher, const Peer *driver);

/* Queues the last frame for all who lack it. */
void publisher_send_last(Publisher *publisher);

/* Ends every subscription. The subscribers and `creator`, if not null, each get the message once.
 */
void publisher_end(Publisher *publisher, Peer *creator, const void *notice);
