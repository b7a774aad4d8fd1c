#include "nav/nodes.h"

/* The cosine of the largest turn, with room for a right angle that is slightly out. */
static const float least_cosine[] = {
    [ROUNDING_MITRE] = -0.01f, [ROUNDING_PLAIN] = 0.7f, [ROUNDING_FINE] = 0.9235f};

/* Turns from `in` to `out`, less than a half turn, halving the angle until it is small enough. */
static void add_arc_nodes(NodeArc *arc, Vec2 centre, float distance, Vec2 in, Vec2 out,
                          Rounding rounding)
{
    float cosine = vec_dot(in, out);
    if (cosine >= least_cosine[rounding]) {
        Vec2 inward = vec_left(vec_add(in, out));
        arc->nodes[arc->count++] =
            (NavNode){vec_along(centre, inward, -distance / (1 + cosine)), in, out, 0};
        return;
    }
    Vec2 middle = vec_unit_or(vec_left(vec_sub(in, out)), in);
    add_arc_nodes(arc, centre, distance, in, middle, rounding);
    add_arc_nodes(arc, centre, distance, middle, out, rounding);
}

static Vec2 direction_of(Vec2 from, Vec2 to)
{
    Vec2 span = vec_sub(to, from);
    return vec_scale(span, 1 / maxf(vec_length(span), 1e-18f));
}

NodeArc arc_of_corner(const Margins *margins, const Side *side, Rounding rounding)
{
    NodeArc arc;
    arc.count = 0;
    Vec2 in = direction_of(side->a, side->b), out = direction_of(side->b, side->after);
    if (vec_cross(in, out) > 0 && vec_length_squared(in) > 0.9f && vec_length_squared(out) > 0.9f)
        add_arc_nodes(&arc, side->b, margins->node, in, out, rounding);
    return arc;
}

NodeArc arc_of_blockade(const Margins *margins, Blockade disc, Rounding rounding)
{
    NodeArc arc;
    arc.count = 0;
    Vec2 in = vec(1, 0);
    for (int quarter = 0; quarter < 4; quarter++, in = vec_left(in))
        add_arc_nodes(&arc, disc.centre, disc.radius + margins->node, in, vec_left(in), rounding);
    return arc;
}

/* The directions from a corner that face away from its own walls; all, if both sides are zero. */
typedef struct Wedge {
    Vec2 at, in, out;
} Wedge;

static bool wedge_contains(const Wedge *wedge, Vec2 offset, float error)
{
    return vec_length_squared(offset) > error * error && vec_dot(offset, wedge->in) >= -error &&
           vec_dot(offset, wedge->out) <= error;
}

/* The distance to the nearest wall or blockade in the wedge, or `limit` if that is less. */
static float gap_in(const FreeSpace *space, const Wedge *wedge, float limit)
{
    Box box = box_around(wedge->at, limit);
    float error = space->margins.error;
    for (CellScan scan = cells_within(&space->walls->cells, box); cells_next(&scan);) {
        Vec2 offset = side_offset(&space->walls->sides.items[scan.item], wedge->at);
        if (wedge_contains(wedge, offset, error))
            limit = minf(limit, vec_length(offset));
    }
    for (CellScan scan = cells_within(&space->blockades->cells, box); cells_next(&scan);) {
        Blockade disc = space->blockades->discs.items[scan.item];
        Vec2 offset = vec_sub(disc.centre, wedge->at);
        if (wedge_contains(wedge, offset, error))
            limit = minf(limit, vec_length(offset) - disc.radius);
    }
    return limit;
}

/* Refines a rounding until it fits twice into the gap, since the far side is rounded too. */
static Rounding rounding_for(const FreeSpace *space, const Wedge *wedge, float radius,
                             Rounding rounding)
{
    for (; rounding < ROUNDING_FINE; rounding++) {
        float room = 2 * (radius + space->margins.node) * rounding_excess(rounding) - radius;
        if (gap_in(space, wedge, room) >= room)
            break;
    }
    return rounding;
}

Rounding rounding_of_corner(const FreeSpace *space, const Side *side)
{
    Wedge wedge = {side->b, direction_of(side->a, side->b), direction_of(side->b, side->after)};
    return rounding_for(space, &wedge, 0, space->margins.rounding);
}

Rounding rounding_of_blockade(const FreeSpace *space, Blockade disc)
{
    return rounding_for(space, &(Wedge){.at = disc.centre}, disc.radius, ROUNDING_PLAIN);
}
