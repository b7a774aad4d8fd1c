#include "nav/bends.h"

/* The cosine of the largest turn, with room for a right angle that is slightly out. */
static const float least_cosine[] = {
    [ROUNDING_MITRE] = -0.01f, [ROUNDING_PLAIN] = 0.7f, [ROUNDING_FINE] = 0.9235f};

/* Turns from `in` to `out`, which is less than a half turn, by halving it until it is small. */
static void spread_fan(Fan *fan, Vec2 centre, float distance, Vec2 in, Vec2 out, Rounding rounding)
{
    float cosine = vec_dot(in, out);
    if (cosine >= least_cosine[rounding]) {
        Vec2 inward = vec_left(vec_add(in, out));
        fan->bends[fan->count++] =
            (Bend){vec_along(centre, inward, -distance / (1 + cosine)), in, out, 0};
        return;
    }
    Vec2 middle = vec_unit_or(vec_left(vec_sub(in, out)), in);
    spread_fan(fan, centre, distance, in, middle, rounding);
    spread_fan(fan, centre, distance, middle, out, rounding);
}

static Vec2 direction_of(Vec2 from, Vec2 to)
{
    Vec2 span = vec_sub(to, from);
    return vec_scale(span, 1 / maxf(vec_length(span), 1e-18f));
}

Fan fan_of_corner(const Body *body, const Side *side, Rounding rounding)
{
    Fan fan;
    fan.count = 0;
    Vec2 in = direction_of(side->a, side->b), out = direction_of(side->b, side->after);
    if (vec_cross(in, out) > 0 && vec_length_squared(in) > 0.9f && vec_length_squared(out) > 0.9f)
        spread_fan(&fan, side->b, body->stand, in, out, rounding);
    return fan;
}

Fan fan_of_blockade(const Body *body, Blockade disc, Rounding rounding)
{
    Fan fan;
    fan.count = 0;
    Vec2 in = vec(1, 0);
    for (int quarter = 0; quarter < 4; quarter++, in = vec_left(in))
        spread_fan(&fan, disc.centre, disc.radius + body->stand, in, vec_left(in), rounding);
    return fan;
}

/* The side of a corner that looks away from its own walls; all around, when both are zero. */
typedef struct Outlook {
    Vec2 at, in, out;
} Outlook;

static bool looks_towards(const Outlook *outlook, Vec2 offset, float error)
{
    return vec_length_squared(offset) > error * error && vec_dot(offset, outlook->in) >= -error &&
           vec_dot(offset, outlook->out) <= error;
}

/* The distance to the nearest wall or blockade in the outlook, or `limit` if that is less. */
static float gap_in(const Terrain *terrain, const Outlook *outlook, float limit)
{
    Box box = box_around(outlook->at, limit);
    float error = terrain->body.error;
    for (CellScan scan = cells_within(&terrain->walls->cells, box); cells_next(&scan);) {
        Vec2 offset = side_offset(&terrain->walls->sides.items[scan.item], outlook->at);
        if (looks_towards(outlook, offset, error))
            limit = minf(limit, vec_length(offset));
    }
    for (CellScan scan = cells_within(&terrain->blockades->cells, box); cells_next(&scan);) {
        Blockade disc = terrain->blockades->discs.items[scan.item];
        Vec2 offset = vec_sub(disc.centre, outlook->at);
        if (looks_towards(outlook, offset, error))
            limit = minf(limit, vec_length(offset) - disc.radius);
    }
    return limit;
}

/* Leaves as much room again for whatever stands across the gap. */
static Rounding rounding_for(const Terrain *terrain, const Outlook *outlook, float radius,
                             Rounding rounding)
{
    for (; rounding < ROUNDING_FINE; rounding++) {
        float room = 2 * (radius + terrain->body.stand) * rounding_excess(rounding) - radius;
        if (gap_in(terrain, outlook, room) >= room)
            break;
    }
    return rounding;
}

Rounding rounding_of_corner(const Terrain *terrain, const Side *side)
{
    Outlook outlook = {side->b, direction_of(side->a, side->b), direction_of(side->b, side->after)};
    return rounding_for(terrain, &outlook, 0, terrain->body.rounding);
}

Rounding rounding_of_blockade(const Terrain *terrain, Blockade disc)
{
    return rounding_for(terrain, &(Outlook){.at = disc.centre}, disc.radius, ROUNDING_PLAIN);
}
