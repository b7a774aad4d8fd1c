/* The places where a shortest path can turn: the vertices of a polygon drawn around each corner
 * and each blockade, just clear of it. */
#pragma once

#include "nav/terrain.h"

typedef struct Bend {
    Vec2 at;      /* infinite once a change has covered it */
    Vec2 in, out; /* the unit directions of the polygon's sides, turning left around the solid */
    float reach;  /* how far the bend looked for links */
} Bend;

enum {
    FAN_CAPACITY = 16
};

/* The bends around one corner or blockade, in order, whether or not they are free. */
typedef struct Fan {
    Bend bends[FAN_CAPACITY];
    int count;
} Fan;

/* Around the corner at the end of a side. A hollow corner has none. */
Fan fan_of_corner(const Body *body, const Side *side, Rounding rounding);
Fan fan_of_blockade(const Body *body, Blockade disc, Rounding rounding);

/* The coarsest rounding that closes no gap beside the corner or blockade. */
Rounding rounding_of_corner(const Terrain *terrain, const Side *side);
Rounding rounding_of_blockade(const Terrain *terrain, Blockade disc);

/* Whether the line from a bend to a point grazes the bend's polygon, give or take `slack` metres
 * at the point. A path that turns at the bend along any other line could be shortened. */
static inline bool bend_tangent(const Bend *bend, Vec2 point, float slack)
{
    Vec2 offset = vec_sub(point, bend->at);
    float in = vec_cross(bend->in, offset), out = vec_cross(bend->out, offset);
    return minf(in, out) <= slack && maxf(in, out) >= -slack;
}

/* Midway between the two directions. */
static inline Vec2 bend_axis(const Bend *bend)
{
    return vec_unit_or(vec_add(bend->in, bend->out), bend->in);
}

static inline bool bend_covered(const Bend *bend)
{
    return isinf(bend->at.x);
}
