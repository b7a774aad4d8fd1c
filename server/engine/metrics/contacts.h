/* Finds a frame's overlaps and joins them into graded collisions.
 *
 * A world counts its own with tally.h. Other simulators pile agents deeper than that count has
 * room for, and a scorer should not share its neighbour search with what it judges. */
#pragma once

#include "base/memory.h"
#include "metrics/metric.h"
#include "space/obstacles.h"

enum {
    GRADE_COUNT = 4
};

typedef struct Disc {
    Vec2 centre;
    float radius;
    uint32_t id;
} Disc;

/* A collision that is going on. */
typedef struct OpenCollision {
    uint32_t other; /* as in Contact */
    uint32_t frames;
    int grade; /* the worst so far */
} OpenCollision;

typedef ARRAY(OpenCollision) OpenCollisions;

/* The collisions of one agent. Empty when zeroed. */
typedef struct GradedCollisions {
    uint32_t graded[GRADE_COUNT];
    uint32_t wall_count, longest_frames;
    float deepest;
    uint32_t first_open, open_count; /* in the last frame */
} GradedCollisions;

/* Empty when zeroed. Fill `discs`, call contacts_begin_frame, then observe each disc. */
typedef struct Contacts {
    ARRAY(Disc) discs;
    ARRAY(uint32_t) chains, next; /* a hashed grid of the discs, counted from 1 */
    float cells_per_metre;
    OpenCollisions open, last_open;
} Contacts;

void contacts_begin_frame(Contacts *contacts);
void contacts_observe(Contacts *contacts, const Disc *disc, const Obstacles *obstacles,
                      GradedCollisions *collisions);
void contacts_free(Contacts *contacts);

void contacts_report(const GradedCollisions *collisions, float frame_seconds, Metrics *metrics);
