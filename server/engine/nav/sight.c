#include "nav/sight.h"

#define SLAB_GROWTH   1.35f
#define LEAST_SPREAD  0.003f /* hides a row of bends behind its first */
#define NEAREST_DEPTH 1e-4f  /* in metres; keeps slopes finite */
/* Shadows are cast a little thinner than a body, so that rounding hides nothing. */
#define SHADOW_SHARE 0.98f

typedef struct Slab {
    Sight *sight;
    const Look *look;
    Profile *profile;
    float near, far;
} Slab;

static Vec2 seen(const Slab *slab, Vec2 point)
{
    return vec_seen_from(slab->look->from, slab->profile->axis, point);
}

static CellScan scan_between(const Slab *slab, const Cells *cells, Slopes open, float margin)
{
    Vec2 middle = vec_rotate(vec(1, (open.low + open.high) / 2), slab->profile->axis);
    return cells_along(cells, vec_along(slab->look->from, middle, slab->near),
                       vec_along(slab->look->from, middle, slab->far),
                       (open.high - open.low) / 2 * slab->far + margin);
}

static bool lies_between(Slopes open, Vec2 point, float slack)
{
    return point.y >= open.low * point.x - slack && point.y <= open.high * point.x + slack;
}

static void deepen(Profile *profile, float low, float high, float depth)
{
    int last = bin_of_slope(high, profile->slope);
    for (int bin = bin_of_slope(low, profile->slope); bin <= last; bin++)
        profile->depths[bin] = maxf(profile->depths[bin], depth);
}

static void close_slopes(const Slab *slab, Slopes shadow)
{
    SlopeList *open = &slab->sight->open;
    for (size_t i = open->count; i--;) {
        Slopes was = open->items[i];
        if (shadow.high <= was.low || shadow.low >= was.high)
            continue;
        deepen(slab->profile, maxf(was.low, shadow.low), minf(was.high, shadow.high), shadow.depth);
        open->items[i] = open->items[--open->count];
        if (was.low < shadow.low)
            ARRAY_PUSH(open, (Slopes){was.low, shadow.low, 0});
        if (shadow.high < was.high)
            ARRAY_PUSH(open, (Slopes){shadow.high, was.high, 0});
    }
}

static bool in_view(const Slab *slab, Vec2 point)
{
    const SlopeList *open = &slab->sight->open;
    for (size_t i = 0; i < open->count; i++)
        if (lies_between(open->items[i], point, slab->look->terrain->body.slack))
            return true;
    return false;
}

static void hide_behind(const Slab *slab, const Bend *bend, Vec2 point)
{
    const Look *look = slab->look;
    float slope = point.y / maxf(point.x, NEAREST_DEPTH), right = look->spread, left = look->spread;
    if (look->grazing) {
        Vec2 ahead = vec_unit_or(vec_sub(bend->at, look->from), bend->in);
        float sense = vec_dot(ahead, vec_add(bend->in, bend->out)) < 0 ? -1 : 1;
        right = clampf(sense * vec_cross(bend->in, ahead), LEAST_SPREAD, right);
        left = clampf(sense * vec_cross(ahead, bend->out), LEAST_SPREAD, left);
    }
    close_slopes(slab, (Slopes){slope - right, slope + left, point.x});
}

static void offer_bends(const Slab *slab)
{
    const Look *look = slab->look;
    const Bend *bends = look->map->bends.items;
    Ranks *ranks = &slab->sight->ranks;
    float slack = look->terrain->body.slack;
    for (size_t i = 0; i < slab->sight->open.count; i++) {
        Slopes open = slab->sight->open.items[i];
        for (CellScan scan = scan_between(slab, &look->map->cells, open, slack);
             cells_next(&scan);) {
            Vec2 point = seen(slab, bends[scan.item].at);
            if (point.x >= slab->near && point.x < slab->far && lies_between(open, point, slack))
                ranks_push(ranks, vec_length_squared(point), scan.item);
        }
    }
    while (ranks->count) {
        uint32_t bend = rank_index(ranks_pop(ranks));
        Vec2 point = seen(slab, bends[bend].at);
        if (in_view(slab, point) && look->offer(look->context, bend) && look->spread > 0)
            hide_behind(slab, &bends[bend], point);
    }
}

/* Of the part of a segment within the slab, made wider by `width` to each side. */
static void cast_shadow(const Slab *slab, Slopes open, Vec2 a, Vec2 b, float width)
{
    Vec2 front = a.x < b.x ? a : b, back = a.x < b.x ? b : a;
    float near = maxf(slab->near, NEAREST_DEPTH);
    if (back.x < near || front.x > slab->far)
        return;
    Vec2 span = vec_sub(back, front);
    if (front.x < near)
        front = vec(near, front.y + span.y * ((near - front.x) / span.x));
    if (back.x > slab->far)
        back = vec(slab->far, back.y - span.y * ((back.x - slab->far) / span.x));
    Slopes shadow = {minf((front.y - width) / front.x, (back.y - width) / back.x),
                     maxf((front.y + width) / front.x, (back.y + width) / back.x), back.x};
    if (shadow.low < open.high && shadow.high > open.low) {
        ranks_push(&slab->sight->ranks, shadow.depth, slab->sight->shadows.count);
        ARRAY_PUSH(&slab->sight->shadows, shadow);
    }
}

static void cast_shadows(const Slab *slab)
{
    const Terrain *terrain = slab->look->terrain;
    Sight *sight = slab->sight;
    float width = terrain->body.sweep * SHADOW_SHARE - terrain->body.error;
    sight->shadows.count = 0;
    for (size_t i = 0; i < sight->open.count; i++) {
        Slopes open = sight->open.items[i];
        for (CellScan scan = scan_between(slab, &terrain->walls->cells, open, 0);
             cells_next(&scan);) {
            const Side *side = &terrain->walls->sides.items[scan.item];
            if (side_faces(side, slab->look->from))
                cast_shadow(slab, open, seen(slab, side->a), seen(slab, side->b), width);
        }
        for (CellScan scan = scan_between(slab, &terrain->blockades->cells, open, 0);
             cells_next(&scan);) {
            Blockade disc = terrain->blockades->discs.items[scan.item];
            Vec2 centre = seen(slab, disc.centre);
            cast_shadow(slab, open, centre, centre, disc.radius + width);
        }
    }
    while (sight->ranks.count)
        close_slopes(slab, sight->shadows.items[rank_index(ranks_pop(&sight->ranks))]);
}

/* Closes the directions that have left the box for good. */
static void close_leavers(const Slab *slab, Box within)
{
    Vec2 corners[] = {seen(slab, within.min), seen(slab, vec(within.min.x, within.max.y)),
                      seen(slab, within.max), seen(slab, vec(within.max.x, within.min.y))};
    float depth = 0;
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        depth = maxf(depth, corners[i].x);
    if (slab->far > depth)
        close_slopes(slab, (Slopes){-INFINITY, INFINITY, slab->far});
}

float sight_cone(Sight *sight, const Look *look, Box within, Profile *profile)
{
    memset(profile->depths, 0, sizeof profile->depths);
    sight->open.count = 0;
    ARRAY_PUSH(&sight->open, (Slopes){-profile->slope, profile->slope, 0});
    Slab slab = {sight, look, profile, 0, 0};
    while (sight->open.count) {
        slab.near = slab.far;
        slab.far = slab.near * SLAB_GROWTH + look->map->cells.size;
        offer_bends(&slab);
        cast_shadows(&slab);
        close_leavers(&slab, within);
    }
    float deepest = 0;
    for (int bin = 0; bin < PROFILE_BINS; bin++)
        deepest = maxf(deepest, profile->depths[bin]);
    return deepest;
}

void sight_around(Sight *sight, const Look *look)
{
    if (!look->map->cells.rows)
        return;
    Profile profile = {.axis = {1, 0}, .slope = 1};
    for (int quarter = 0; quarter < 4; quarter++, profile.axis = vec_left(profile.axis))
        sight_cone(sight, look, look->map->cells.bounds, &profile);
}

void sight_free(Sight *sight)
{
    ARRAY_FREE(&sight->open);
    ARRAY_FREE(&sight->shadows);
    ARRAY_FREE(&sight->ranks);
}
