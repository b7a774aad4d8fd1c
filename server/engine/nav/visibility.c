#include "nav/visibility.h"

#define SLAB_GROWTH   1.35f
#define LEAST_SPREAD  0.003f /* hides a row of nodes behind its first */
#define NEAREST_DEPTH 1e-4f  /* in metres; keeps slopes finite */
/* Shadows are cast a little thinner than a body, so that rounding hides nothing. */
#define SHADOW_SHARE 0.98f

typedef struct Slab {
    Visibility *scratch;
    const VisibilityQuery *query;
    DepthCone *cone;
    float near, far;
} Slab;

static Vec2 in_cone_frame(const Slab *slab, Vec2 point)
{
    return vec_seen_from(slab->query->from, slab->cone->axis, point);
}

static CellScan scan_between(const Slab *slab, const Cells *cells, SlopeRange open, float margin)
{
    Vec2 middle = vec_rotate(vec(1, (open.low + open.high) / 2), slab->cone->axis);
    return cells_along(cells, vec_along(slab->query->from, middle, slab->near),
                       vec_along(slab->query->from, middle, slab->far),
                       (open.high - open.low) / 2 * slab->far + margin);
}

static bool lies_between(SlopeRange open, Vec2 point, float slack)
{
    return point.y >= open.low * point.x - slack && point.y <= open.high * point.x + slack;
}

static void deepen(DepthCone *cone, float low, float high, float depth)
{
    int last = bin_of_slope(high, cone->slope);
    for (int bin = bin_of_slope(low, cone->slope); bin <= last; bin++)
        cone->depths[bin] = maxf(cone->depths[bin], depth);
}

static void close_slopes(const Slab *slab, SlopeRange shadow)
{
    SlopeList *open = &slab->scratch->open;
    for (size_t i = open->count; i--;) {
        SlopeRange was = open->items[i];
        if (shadow.high <= was.low || shadow.low >= was.high)
            continue;
        deepen(slab->cone, maxf(was.low, shadow.low), minf(was.high, shadow.high), shadow.depth);
        open->items[i] = open->items[--open->count];
        if (was.low < shadow.low)
            ARRAY_PUSH(open, (SlopeRange){was.low, shadow.low, 0});
        if (shadow.high < was.high)
            ARRAY_PUSH(open, (SlopeRange){shadow.high, was.high, 0});
    }
}

static bool in_view(const Slab *slab, Vec2 point)
{
    const SlopeList *open = &slab->scratch->open;
    for (size_t i = 0; i < open->count; i++)
        if (lies_between(open->items[i], point, slab->query->space->margins.slack))
            return true;
    return false;
}

static void hide_behind(const Slab *slab, const NavNode *node, Vec2 point)
{
    const VisibilityQuery *query = slab->query;
    float slope = point.y / maxf(point.x, NEAREST_DEPTH), right = query->spread,
          left = query->spread;
    if (query->grazing) {
        Vec2 ahead = vec_unit_or(vec_sub(node->at, query->from), node->in);
        float sense = vec_dot(ahead, vec_add(node->in, node->out)) < 0 ? -1 : 1;
        right = clampf(sense * vec_cross(node->in, ahead), LEAST_SPREAD, right);
        left = clampf(sense * vec_cross(ahead, node->out), LEAST_SPREAD, left);
    }
    close_slopes(slab, (SlopeRange){slope - right, slope + left, point.x});
}

static void offer_nodes(const Slab *slab)
{
    const VisibilityQuery *query = slab->query;
    const NavNode *nodes = query->map->nodes.items;
    DistanceQueue *queue = &slab->scratch->queue;
    float slack = query->space->margins.slack;
    for (size_t i = 0; i < slab->scratch->open.count; i++) {
        SlopeRange open = slab->scratch->open.items[i];
        for (CellScan scan = scan_between(slab, &query->map->cells, open, slack);
             cells_next(&scan);) {
            Vec2 point = in_cone_frame(slab, nodes[scan.item].at);
            if (point.x >= slab->near && point.x < slab->far && lies_between(open, point, slack))
                queue_push(queue, vec_length_squared(point), scan.item);
        }
    }
    while (queue->count) {
        uint32_t node = key_index(queue_pop(queue));
        Vec2 point = in_cone_frame(slab, nodes[node].at);
        if (in_view(slab, point) && query->offer(query->context, node) && query->spread > 0)
            hide_behind(slab, &nodes[node], point);
    }
}

/* Casts the shadow of the part of a -> b within the slab, widened by `width` to each side. */
static void cast_shadow(const Slab *slab, SlopeRange open, Vec2 a, Vec2 b, float width)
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
    SlopeRange shadow = {minf((front.y - width) / front.x, (back.y - width) / back.x),
                         maxf((front.y + width) / front.x, (back.y + width) / back.x), back.x};
    if (shadow.low < open.high && shadow.high > open.low) {
        queue_push(&slab->scratch->queue, shadow.depth, slab->scratch->shadows.count);
        ARRAY_PUSH(&slab->scratch->shadows, shadow);
    }
}

static void cast_shadows(const Slab *slab)
{
    const FreeSpace *space = slab->query->space;
    Visibility *scratch = slab->scratch;
    float width = space->margins.leg * SHADOW_SHARE - space->margins.error;
    scratch->shadows.count = 0;
    for (size_t i = 0; i < scratch->open.count; i++) {
        SlopeRange open = scratch->open.items[i];
        for (CellScan scan = scan_between(slab, &space->walls->cells, open, 0);
             cells_next(&scan);) {
            const Side *side = &space->walls->sides.items[scan.item];
            if (side_faces(side, slab->query->from))
                cast_shadow(slab, open, in_cone_frame(slab, side->a), in_cone_frame(slab, side->b),
                            width);
        }
        for (CellScan scan = scan_between(slab, &space->blockades->cells, open, 0);
             cells_next(&scan);) {
            Blockade disc = space->blockades->discs.items[scan.item];
            Vec2 centre = in_cone_frame(slab, disc.centre);
            cast_shadow(slab, open, centre, centre, disc.radius + width);
        }
    }
    while (scratch->queue.count)
        close_slopes(slab, scratch->shadows.items[key_index(queue_pop(&scratch->queue))]);
}

/* Closes all directions once the slab has passed the box. */
static void close_outside(const Slab *slab, Box within)
{
    Vec2 corners[] = {
        in_cone_frame(slab, within.min), in_cone_frame(slab, vec(within.min.x, within.max.y)),
        in_cone_frame(slab, within.max), in_cone_frame(slab, vec(within.max.x, within.min.y))};
    float depth = 0;
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        depth = maxf(depth, corners[i].x);
    if (slab->far > depth)
        close_slopes(slab, (SlopeRange){-INFINITY, INFINITY, slab->far});
}

float visibility_cone(Visibility *scratch, const VisibilityQuery *query, Box within,
                      DepthCone *cone)
{
    memset(cone->depths, 0, sizeof cone->depths);
    scratch->open.count = 0;
    ARRAY_PUSH(&scratch->open, (SlopeRange){-cone->slope, cone->slope, 0});
    Slab slab = {scratch, query, cone, 0, 0};
    while (scratch->open.count) {
        slab.near = slab.far;
        slab.far = slab.near * SLAB_GROWTH + query->map->cells.size;
        offer_nodes(&slab);
        cast_shadows(&slab);
        close_outside(&slab, within);
    }
    float deepest = 0;
    for (int bin = 0; bin < CONE_BINS; bin++)
        deepest = maxf(deepest, cone->depths[bin]);
    return deepest;
}

void visibility_around(Visibility *scratch, const VisibilityQuery *query)
{
    if (!query->map->cells.rows)
        return;
    DepthCone cone = {.axis = {1, 0}, .slope = 1};
    for (int quarter = 0; quarter < 4; quarter++, cone.axis = vec_left(cone.axis))
        visibility_cone(scratch, query, query->map->cells.bounds, &cone);
}

void visibility_free(Visibility *scratch)
{
    ARRAY_FREE(&scratch->open);
    ARRAY_FREE(&scratch->shadows);
    ARRAY_FREE(&scratch->queue);
}
