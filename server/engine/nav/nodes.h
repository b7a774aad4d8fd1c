/* The nodes of the visibility graph, where a shortest path can turn: the vertices of a polygon
 * drawn around each corner and each blockade, just clear of it. */
#pragma once

#include "nav/free_space.h"

typedef struct NavNode {
    Vec2 at;      /* infinite once a change has covered the node */
    Vec2 in, out; /* the unit directions of the polygon's sides, turning left around the solid */
    float reach;  /* how far the node looked for edges */
} NavNode;

enum {
    ARC_CAPACITY = 16
};

/* The nodes around one corner or blockade, in order, whether or not they are free. */
typedef struct NodeArc {
    NavNode nodes[ARC_CAPACITY];
    int count;
} NodeArc;

/* Around the corner at the end of a side. A concave corner has no nodes. */
NodeArc arc_of_corner(const Margins *margins, const Side *side, Rounding rounding);
NodeArc arc_of_blockade(const Margins *margins, Blockade disc, Rounding rounding);

/* The coarsest rounding that closes no gap beside the corner or blockade. */
Rounding rounding_of_corner(const FreeSpace *space, const Side *side);
Rounding rounding_of_blockade(const FreeSpace *space, Blockade disc);

/* Whether the line from a node to a point grazes the node's polygon, give or take `slack` metres
 * at the point. A path that turns at the node along any other line could be shortened. */
static inline bool node_tangent(const NavNode *node, Vec2 point, float slack)
{
    Vec2 offset = vec_sub(point, node->at);
    float in = vec_cross(node->in, offset), out = vec_cross(node->out, offset);
    return minf(in, out) <= slack && maxf(in, out) >= -slack;
}

/* The direction midway between `in` and `out`. */
static inline Vec2 node_axis(const NavNode *node)
{
    return vec_unit_or(vec_add(node->in, node->out), node->in);
}

static inline bool node_covered(const NavNode *node)
{
    return isinf(node->at.x);
}
