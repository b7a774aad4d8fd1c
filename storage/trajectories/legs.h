/* The stored form of time in the proxy. It is a promise: docs/archive.md gives it byte by byte.
 *
 * A leg is a straight walk at an even pace between two known positions of an agent. A bundle is
 * some legs of about the same duration that end at about the same time. */
#pragma once

#include "storage/trajectories/chunk.h"

enum {
    BUNDLE_LEG_LIMIT = 1024
};

typedef struct Leg {
    uint64_t first_frame; /* the agent was at `from` in the frame before */
    uint32_t agent;
    uint32_t steps; /* from `from` to `to` */
    uint32_t count; /* of frames: `steps`, or one fewer if the last is left out */
    PointMm from, to;
} Leg;

typedef ARRAY(Leg) Legs;

/* One row of `legs`. */
typedef struct Bundle {
    uint64_t first_frame, last_frame;
    BoundsMm bounds;
    Blob data;
} Bundle;

typedef ARRAY(Bundle) Bundles;

/* Appends bundles that hold all the legs, with their data in the arena. */
void legs_bundle(const Legs *legs, Arena *arena, Bundles *bundles);

/* Safe on any bytes. */
bool legs_unbundle(const Bundle *bundle, Legs *legs, Error *error);

TrackPose leg_pose(const Leg *leg, uint64_t frame);
