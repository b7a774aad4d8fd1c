/* The subscriptions to one world, served on its thread.
 *
 * A subscriber that lags is skipped until it has caught up, and then gets a keyframe. The exception
 * is the one that drives the world: the world waits for it, and it misses nothing. */
#pragma once

#include "daemon/access/limits.h"
#include "daemon/transport/peer.h"
#include "run/simulation.h"

/* Views from this id up belong to subscriptions. */
#define SUBSCRIPTION_VIEWS 0x80000000u

typedef struct Audience Audience;

typedef struct AudienceCounts {
    uint32_t subscriptions;
    uint64_t frames_sent, frames_dropped;
} AudienceCounts;

Audience *audience_create(Simulation *simulation, const Limits *limits);
void audience_destroy(Audience *audience);
AudienceCounts audience_counts(const Audience *audience);

/* Its keyframe follows with the next audience_send. */
bool audience_subscribe(Audience *audience, Peer *peer, const PbSubscribe *request, uint32_t *id,
                        Error *error);
bool audience_move(Audience *audience, const Peer *peer, const PbMoveView *request, Error *error);
bool audience_unsubscribe(Audience *audience, const Peer *peer, uint32_t id, Error *error);
void audience_forget_gone(Audience *audience);

/* The peer's subscriptions echo these inputs from the next step on. */
void audience_note_drive(Audience *audience, const Peer *peer, const DriveInput *inputs,
                         size_t count);

/* After each step: notes its events, and who is due a frame. */
void audience_observe(Audience *audience, bool overloaded);

/* Makes everyone due a frame. */
void audience_refresh(Audience *audience);

/* Queues the present frame for those who are due one. `driver` may be null. */
void audience_send(Audience *audience, const Peer *driver);
void audience_flush(Audience *audience);

/* Whether the world should wait for its driver. Its host is roused when that may have changed. */
bool audience_holds_up(Audience *audience, const Peer *driver);

/* Queues the last frame for all who lack it. */
void audience_send_last(Audience *audience);

/* Ends every subscription. The subscribers and `creator`, if not null, each get one notice. */
void audience_dismiss(Audience *audience, Peer *creator, const PbWorldEnded *notice);
