/* One agent's running totals, from its positions alone. A world feeds them live and the scorer
 * feeds them from a file, so both give the same figures. */
#pragma once

#include <stdint.h>

#include "base/maths.h"

/* SteerBench counts an overlap deeper than this, in metres. */
#define COLLISION_DEPTH 0.001f

enum {
    CONTACT_CAPACITY = 8
};

/* Marks Contact.other as an obstacle's id. */
#define CONTACT_OBSTACLE 0x80000000u

typedef struct Contact {
    uint32_t other; /* an agent's id, or an obstacle's with CONTACT_OBSTACLE */
    float depth;    /* more than COLLISION_DEPTH */
} Contact;

/* The collisions of one agent. Empty when zeroed. */
typedef struct Collisions {
    uint32_t count;      /* unbroken overlaps with one agent or obstacle */
    uint32_t wall_count; /* collisions with obstacles */
    uint32_t longest_frames;
    float deepest;
    uint32_t open_count;
    struct {
        uint32_t other, frames;
    } open[CONTACT_CAPACITY];
} Collisions;

/* The motion of one agent. Empty when zeroed. */
typedef struct Tally {
    double energy;         /* sum of |v|^2 / 2, not multiplied by the time step */
    float velocity_change; /* sum of |dv|, m/s */
    uint32_t frames;       /* moves seen */
    Vec2 velocity;         /* of the last move */
} Tally;

static inline void tally_move(Tally *tally, Vec2 from, Vec2 to, float frame_seconds)
{
    Vec2 velocity = vec_scale(vec_sub(to, from), 1 / frame_seconds);
    tally->energy += 0.5f * vec_length_squared(velocity);
    if (tally->frames++ > 0)
        tally->velocity_change += vec_distance(velocity, tally->velocity);
    tally->velocity = velocity;
}

/* The metabolic cost, the sum of (2.23 + 1.26 v^2) dt, in J/kg. */
static inline double tally_effort(const Tally *tally, float frame_seconds)
{
    return (2.23 * tally->frames + 2 * 1.26 * tally->energy) * frame_seconds;
}

/* Takes one frame's contacts, at most CONTACT_CAPACITY. A frame may be left out while there are no
 * contacts and none are open. Returns a bit for each contact that begins a collision. */
uint32_t collisions_observe(Collisions *collisions, const Contact *contacts, int count);
