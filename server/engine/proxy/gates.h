/* Narrow passages as queues.
 *
 * Each neck lets travellers through at a rate that follows from its width. One who reaches the tail
 * of its queue books the next free moment, and creeps up so as to pass just then. A passage too
 * narrow for two is booked whole and in one direction at a time; the other side waits outside, and
 * gets its turn once it has waited long enough. So no two ever meet in it, and none can deadlock.
 */
#pragma once

#include "proxy/delays.h"

/* Times are in frames. */
typedef struct Gate {
    double free_at;
    uint32_t wanted_until; /* by the other direction, which must keep asking */
    float let_in;          /* since it first did, in frames of unhindered flow */
    uint32_t waiting[2];   /* without a booking, by direction */
    bool forward;
} Gate;

typedef ARRAY(Gate) Gates; /* by neck */

/* Empty when zeroed. */
typedef struct Ticket {
    uint32_t neck;
    uint32_t frame; /* in which it is to pass the neck */
    float headway;  /* frames that it takes of the neck's time */
    float to_neck;  /* m left, after the present stretch, */
    float to_end;   /* and to the far end of the passage */
    bool waiting, forward;
} Ticket;

typedef struct Clearance {
    float length;         /* m that it may walk before it asks again */
    uint32_t wait_frames; /* if not 0, it must stand for this long instead */
    bool joins_queue;     /* which accounts for all its delays, and must not run dry */
} Clearance;

/* Before each stretch: books a passage if the traveller has come to one. */
Clearance gates_approach(Proxy *proxy, ProxyAgent *traveller, float horizon);

/* Takes the holder of a ticket a stretch further, and returns the frames that it loses on it. */
float gates_delay(Proxy *proxy, ProxyAgent *traveller, float length);

/* Hands back what it has booked and not used. */
void gates_cancel(Proxy *proxy, ProxyAgent *traveller);

static inline bool ticket_is_held(const Ticket *ticket)
{
    return ticket->to_end > 0;
}
