/* The stored form of time in the proxy. It is a promise: docs/archive.md gives it byte by byte.
 *
 * A leg is a straight walk at an even pace between two places where an agent is known to have
 * been. A bundle is some legs of about the same length that end at about the same time. */
#pragma once

#include "storage/chunk.h"

enum {
    BUNDLE_LEG_LIMIT = 1024
};

typedef struct Leg {
    uint64_t first_frame; /* it was at `from` in the frame before this */
    uint32_t agent;
    uint32_t steps; /* that take it to `to` */
    uint32_t count; /* of frames that the leg stands for: one fewer if the last is not its own */
    Point from, to;
} Leg;

typedef ARRAY(Leg) Legs;

/* One row of `legs`. */
typedef struct Bundle {
    uint64_t first_frame, last_frame;
    Bounds bounds;
    Blob data;
} Bundle;

typedef ARRAY(Bundle) Bundles;

/* Appends bundles that hold all the legs, with their data in the arena. */
void legs_bundle(const Legs *legs, Arena *arena, Bundles *bundles);

/* Safe on any bytes. */
bool legs_unbundle(const Bundle *bundle, Legs *legs, Error *error);

Pose leg_pose(const Leg *leg, uint64_t frame);
