/* The rim is not stored. Around the target, each wall and corner is moved out by the body's
 * radius, and what other walls and blockades then cover of it is cut away. */
#include "nav/rim.h"

#define REFUSAL_LIMIT 200 /* points */

typedef struct Hunt {
    Rim *rim;
    const Terrain *terrain;
    Vec2 target;
    RimFunction *accept;
    void *context;
    Vec2 best;
    float distance;
    uint32_t refusals;
} Hunt;

static const Stretch nowhere = {INFINITY, -INFINITY};

static Stretch stretch_join(Stretch a, Stretch b)
{
    return (Stretch){minf(a.begin, b.begin), maxf(a.end, b.end)};
}

/* Each of these gives the part of the x axis within `radius` of a figure. */

static Stretch near_point(Vec2 point, float radius)
{
    if (fabsf(point.y) >= radius)
        return nowhere;
    float half = sqrtf(radius * radius - point.y * point.y);
    return (Stretch){point.x - half, point.x + half};
}

static Stretch near_segment(Vec2 a, Vec2 b, float radius)
{
    Stretch stretch = stretch_join(near_point(a, radius), near_point(b, radius));
    Vec2 across = vec_left(vec_unit_or(vec_sub(b, a), vec(1, 0)));
    for (int flank = -1; flank <= 1; flank += 2) {
        Vec2 from = vec_along(a, across, flank * radius), to = vec_along(b, across, flank * radius);
        if ((from.y > 0) != (to.y > 0)) {
            float x = from.x + (to.x - from.x) * (from.y / (from.y - to.y));
            stretch = stretch_join(stretch, (Stretch){x, x});
        }
    }
    return stretch;
}

static void note_covered(Rim *rim, Stretch stretch, float length)
{
    if (stretch.end < 0 || stretch.begin > length)
        return;
    ranks_push(&rim->order, maxf(stretch.begin, 0), rim->covered.count);
    ARRAY_PUSH(&rim->covered, stretch);
}

static void find_covered(const Hunt *hunt, Vec2 from, Vec2 to, Vec2 ahead, float length)
{
    const Terrain *terrain = hunt->terrain;
    float radius = (terrain->body.sweep + terrain->body.stand) / 2;
    hunt->rim->covered.count = 0;
    for (CellScan scan = cells_along(&terrain->walls->cells, from, to, radius);
         cells_next(&scan);) {
        const Side *side = &terrain->walls->sides.items[scan.item];
        Vec2 a = vec_seen_from(from, ahead, side->a), b = vec_seen_from(from, ahead, side->b);
        note_covered(hunt->rim, near_segment(a, b, radius), length);
    }
    for (CellScan scan = cells_along(&terrain->blockades->cells, from, to, radius);
         cells_next(&scan);) {
        Blockade disc = terrain->blockades->discs.items[scan.item];
        Vec2 centre = vec_seen_from(from, ahead, disc.centre);
        note_covered(hunt->rim, near_point(centre, disc.radius + radius), length);
    }
}

static void try_point(Hunt *hunt, Vec2 point)
{
    float distance = vec_distance(point, hunt->target);
    if (distance >= hunt->distance || hunt->refusals > REFUSAL_LIMIT ||
        !terrain_free(hunt->terrain, point))
        return;
    if (hunt->accept(hunt->context, point)) {
        hunt->best = point;
        hunt->distance = distance;
    } else {
        hunt->refusals++;
    }
}

/* Tries the nearest point of each stretch that is not covered. */
static void try_line(Hunt *hunt, Vec2 from, Vec2 to)
{
    Rim *rim = hunt->rim;
    Vec2 target = hunt->target;
    if (vec_distance(segment_nearest(from, to, target), target) >= hunt->distance)
        return;
    Vec2 ahead = vec_unit_or(vec_sub(to, from), vec(1, 0));
    float length = vec_distance(from, to), wanted = vec_dot(vec_sub(target, from), ahead),
          begin = 0;
    find_covered(hunt, from, to, ahead, length);
    while (rim->order.count) {
        Stretch covered = rim->covered.items[rank_index(ranks_pop(&rim->order))];
        if (begin < covered.begin)
            try_point(hunt, vec_along(from, ahead, clampf(wanted, begin, covered.begin)));
        begin = maxf(begin, covered.end);
    }
    if (begin <= length)
        try_point(hunt, vec_along(from, ahead, clampf(wanted, begin, length)));
}

/* From the middle of the polygon's side before each bend to the middle of the one after. */
static void try_fan(Hunt *hunt, const Fan *fan, Vec2 centre, float distance)
{
    for (const Bend *bend = fan->bends; bend < fan->bends + fan->count; bend++) {
        try_line(hunt, vec_along(centre, vec_left(bend->in), -distance), bend->at);
        try_line(hunt, bend->at, vec_along(centre, vec_left(bend->out), -distance));
    }
}

static void try_side(Hunt *hunt, const Side *side)
{
    const Body *body = &hunt->terrain->body;
    Vec2 inward = vec_left(vec_unit_or(vec_sub(side->b, side->a), vec(1, 0)));
    try_line(hunt, vec_along(side->a, inward, -body->stand),
             vec_along(side->b, inward, -body->stand));
    Fan fan = fan_of_corner(body, side, ROUNDING_FINE);
    try_fan(hunt, &fan, side->b, body->stand);
}

/* Tries the walls that are from `near` to `far` away, nearest first. */
static void try_walls(Hunt *hunt, float near, float far, float margin)
{
    const Walls *walls = hunt->terrain->walls;
    Rim *rim = hunt->rim;
    walls_gather(walls, box_around(hunt->target, far), &rim->sides);
    rim->nearest.count = 0;
    for (size_t i = 0; i < rim->sides.count; i++) {
        uint32_t side = rim->sides.items[i];
        float distance = vec_length(side_offset(&walls->sides.items[side], hunt->target));
        if (distance >= near && distance < far)
            ranks_push(&rim->nearest, distance, side);
    }
    while (rim->nearest.count && hunt->refusals <= REFUSAL_LIMIT) {
        Rank next = ranks_pop(&rim->nearest);
        if (rank_distance(next) - margin >= hunt->distance)
            break;
        try_side(hunt, &walls->sides.items[rank_index(next)]);
    }
}

static void try_blockades(Hunt *hunt, float near, float far)
{
    const Terrain *terrain = hunt->terrain;
    Box box = box_around(hunt->target, far);
    for (CellScan scan = cells_within(&terrain->blockades->cells, box); cells_next(&scan);) {
        Blockade disc = terrain->blockades->discs.items[scan.item];
        float distance = maxf(vec_distance(disc.centre, hunt->target) - disc.radius, 0);
        if (distance >= near && distance < far) {
            Fan fan = fan_of_blockade(&terrain->body, disc, ROUNDING_FINE);
            try_fan(hunt, &fan, disc.centre, disc.radius + terrain->body.stand);
        }
    }
}

bool rim_nearest(Rim *rim, const Terrain *terrain, Vec2 target, RimFunction *accept, void *context,
                 Vec2 *point)
{
    Hunt hunt = {rim, terrain, target, accept, context, .distance = INFINITY};
    float margin = terrain->body.stand * rounding_excess(ROUNDING_FINE);
    float near = 0;
    while (near - margin < minf(hunt.distance, 3 * COORDINATE_LIMIT) &&
           hunt.refusals <= REFUSAL_LIMIT) {
        float far = 2 * near + 3 * margin;
        try_walls(&hunt, near, far, margin);
        try_blockades(&hunt, near, far);
        near = far;
    }
    if (isfinite(hunt.distance))
        *point = hunt.best;
    return isfinite(hunt.distance);
}

void rim_free(Rim *rim)
{
    ARRAY_FREE(&rim->sides);
    ARRAY_FREE(&rim->nearest);
    ARRAY_FREE(&rim->order);
    ARRAY_FREE(&rim->covered);
}
