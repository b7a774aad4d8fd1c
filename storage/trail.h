/* Works out a run's legs as it is recorded.
 *
 * An agent that has an event in a frame, and is not among that frame's steered agents, is in the
 * proxy. Legs join its last steered place, the places of such events, and the place where it is
 * steered again. So every frame of its life has either a position or a leg, and none has both. */
#pragma once

#include "storage/legs.h"

/* Empty when zeroed. */
typedef struct Trail {
    ARRAY(struct Mark) marks; /* by agent */
    ARRAY(RunEvent) waiting;  /* for their frames */
    size_t settled;           /* of those */
    uint64_t first_frame;     /* earlier events are passed over: their legs are stored already */
    uint64_t frames_seen;     /* one more than the latest frame's number */
    Legs legs;                /* for the caller to take */
} Trail;

/* A frame's events come before the frame, or at the latest before the next. */
void trail_add_events(Trail *trail, const RunEvent *events, size_t count);
void trail_add_frame(Trail *trail, const RunFrame *frame);
void trail_free(Trail *trail);
