/* The nodes that an agent's fields are made of: rings around it, crossed by spokes.
 *
 * The lattice is egocentric, with x along the agent's aim and y to its left. Lengths are in seconds
 * of walking at the desired speed, so one lattice serves every agent, and a ring stands for the
 * time at which the agent would get there. Rings grow by a fixed ratio, and spokes are closest
 * together straight ahead. Spoke 0 points backwards, and they go round anticlockwise. */
#pragma once

#include "base/maths.h"
#include "base/simd.h"

enum {
    RINGS_MAX = 20,
    SPOKES_MAX = 4 * LANES_MAX,
    SWERVE_MAX = 3, /* spokes that a way may cross from one ring to the next */
    SWERVES = 2 * SWERVE_MAX + 1,
};

typedef struct Lattice {
    int rings, spokes;
    int ahead;                          /* the spoke along the aim */
    float radius[RINGS_MAX];            /* s */
    float x[SPOKES_MAX], y[SPOKES_MAX]; /* unit */

    /* By swerve + SWERVE_MAX, and the spoke that it starts on. Off the lattice, they are huge. */
    float chord[SWERVES][SPOKES_MAX]; /* its length, over the radius of the ring where it ends */
    float angle[SWERVES][SPOKES_MAX]; /* rad, unsigned */
} Lattice;

void lattice_build(Lattice *lattice, int rings, int spokes, float reach);

/* The angle from the aim of a spoke, or of a place between two. */
float lattice_bearing(const Lattice *lattice, float spoke);

static inline Vec2 lattice_spoke(const Lattice *lattice, int spoke)
{
    return vec(lattice->x[spoke], lattice->y[spoke]);
}
