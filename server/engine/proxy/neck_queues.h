/* Narrow passages as queues.
 *
 * Each neck lets agents through at a rate that follows from its width. An agent that reaches the
 * tail of the queue reserves the next free moment, and creeps up so as to pass just then. A passage
 * too narrow for two is reserved whole and in one direction at a time; the other side waits outside
 * until it has waited long enough. So agents never meet, or deadlock, in such a passage. */
#pragma once

#include "proxy/delays.h"

/* Times are in frames. */
typedef struct NeckQueue {
    double free_at;
    uint32_t wanted_until; /* by the other direction, which must keep asking */
    float let_in;          /* frames of unhindered flow since the other direction first asked */
    uint32_t waiting[2];   /* without a reservation, by direction */
    bool forward;
} NeckQueue;

typedef ARRAY(NeckQueue) NeckQueues; /* by neck */

/* Empty when zeroed. */
typedef struct Reservation {
    uint32_t neck;
    uint32_t frame; /* in which the agent is to pass the neck */
    float headway;  /* frames for which the agent occupies the neck */
    float to_neck;  /* m left, after the present segment, */
    float to_end;   /* and to the far end of the passage */
    bool waiting, forward;
} Reservation;

typedef struct QueueApproach {
    float length;         /* m that the agent may walk before it asks again */
    uint32_t wait_frames; /* if not 0, the agent must stand for this long instead */
    bool joins_queue;     /* the agent draws no other delay, or the queue could run dry */
} QueueApproach;

/* Call before each segment. Reserves a passage if the agent has come to the queue for it. */
QueueApproach queues_approach(Proxy *proxy, ProxyAgent *agent, float lookahead);

/* Moves a reservation on by a segment, and returns the frames that the agent loses on it. */
float queues_delay(Proxy *proxy, ProxyAgent *agent, float length);

/* Hands back the time that the agent has reserved and not used. */
void queues_cancel(Proxy *proxy, ProxyAgent *agent);

static inline bool reservation_is_held(const Reservation *reservation)
{
    return reservation->to_end > 0;
}
