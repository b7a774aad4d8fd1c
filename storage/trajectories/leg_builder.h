/* Works out a run's legs as it is recorded.
 *
 * An agent that has an event in a frame, and is not among that frame's steered agents, is in the
 * proxy. Legs join its last steered position, the positions of such events, and the position where
 * it is steered again. So every frame of its life has a steered position or a leg, never both. */
#pragma once

#include "storage/trajectories/legs.h"

/* Empty when zeroed. */
typedef struct LegBuilder {
    ARRAY(struct LastKnown) last_known; /* by agent */
    ARRAY(RunEvent) waiting;            /* until their frames have come */
    size_t applied;                     /* how many of `waiting` have been applied */
    uint64_t first_frame;               /* earlier events are skipped: their legs are stored */
    uint64_t frames_seen;               /* one more than the latest frame's number */
    Legs legs;                          /* for the caller to take */
} LegBuilder;

/* A frame's events come before the frame, or at the latest before the next. */
void leg_builder_add_events(LegBuilder *builder, const RunEvent *events, size_t count);
void leg_builder_add_frame(LegBuilder *builder, const RunFrame *frame);
void leg_builder_free(LegBuilder *builder);
