#include "nav/nearest_free.h"

#define REFUSAL_LIMIT 200 /* points that the filter may refuse */

typedef struct NearestFreeSearch {
    NearestFreeScratch *scratch;
    const FreeSpace *space;
    Vec2 target;
    PointFilter *accept;
    void *context;
    Vec2 best;
    float distance;
    uint32_t refusals;
} NearestFreeSearch;

static const LineSpan empty_span = {INFINITY, -INFINITY};

static LineSpan span_join(LineSpan a, LineSpan b)
{
    return (LineSpan){minf(a.begin, b.begin), maxf(a.end, b.end)};
}

/* Each of these gives the part of the x axis within `radius` of a figure. */

static LineSpan near_point(Vec2 point, float radius)
{
    if (fabsf(point.y) >= radius)
        return empty_span;
    float half = sqrtf(radius * radius - point.y * point.y);
    return (LineSpan){point.x - half, point.x + half};
}

static LineSpan near_segment(Vec2 a, Vec2 b, float radius)
{
    LineSpan span = span_join(near_point(a, radius), near_point(b, radius));
    Vec2 across = vec_left(vec_unit_or(vec_sub(b, a), vec(1, 0)));
    for (int flank = -1; flank <= 1; flank += 2) {
        Vec2 from = vec_along(a, across, flank * radius), to = vec_along(b, across, flank * radius);
        if ((from.y > 0) != (to.y > 0)) {
            float x = from.x + (to.x - from.x) * (from.y / (from.y - to.y));
            span = span_join(span, (LineSpan){x, x});
        }
    }
    return span;
}

static void note_covered(NearestFreeScratch *scratch, LineSpan span, float length)
{
    if (span.end < 0 || span.begin > length)
        return;
    queue_push(&scratch->order, maxf(span.begin, 0), scratch->covered.count);
    ARRAY_PUSH(&scratch->covered, span);
}

static void find_covered(const NearestFreeSearch *search, Vec2 from, Vec2 to, Vec2 ahead,
                         float length)
{
    const FreeSpace *space = search->space;
    float radius = (space->margins.leg + space->margins.node) / 2;
    search->scratch->covered.count = 0;
    for (CellScan scan = cells_along(&space->walls->cells, from, to, radius); cells_next(&scan);) {
        const Side *side = &space->walls->sides.items[scan.item];
        Vec2 a = vec_seen_from(from, ahead, side->a), b = vec_seen_from(from, ahead, side->b);
        note_covered(search->scratch, near_segment(a, b, radius), length);
    }
    for (CellScan scan = cells_along(&space->blockades->cells, from, to, radius);
         cells_next(&scan);) {
        Blockade disc = space->blockades->discs.items[scan.item];
        Vec2 centre = vec_seen_from(from, ahead, disc.centre);
        note_covered(search->scratch, near_point(centre, disc.radius + radius), length);
    }
}

static void try_point(NearestFreeSearch *search, Vec2 point)
{
    float distance = vec_distance(point, search->target);
    if (distance >= search->distance || search->refusals > REFUSAL_LIMIT ||
        !space_is_free(search->space, point))
        return;
    if (search->accept(search->context, point)) {
        search->best = point;
        search->distance = distance;
    } else {
        search->refusals++;
    }
}

/* Tries the nearest point of each span that is not covered. */
static void try_line(NearestFreeSearch *search, Vec2 from, Vec2 to)
{
    NearestFreeScratch *scratch = search->scratch;
    Vec2 target = search->target;
    if (vec_distance(segment_nearest(from, to, target), target) >= search->distance)
        return;
    Vec2 ahead = vec_unit_or(vec_sub(to, from), vec(1, 0));
    float length = vec_distance(from, to), wanted = vec_dot(vec_sub(target, from), ahead),
          begin = 0;
    find_covered(search, from, to, ahead, length);
    while (scratch->order.count) {
        LineSpan covered = scratch->covered.items[key_index(queue_pop(&scratch->order))];
        if (begin < covered.begin)
            try_point(search, vec_along(from, ahead, clampf(wanted, begin, covered.begin)));
        begin = maxf(begin, covered.end);
    }
    if (begin <= length)
        try_point(search, vec_along(from, ahead, clampf(wanted, begin, length)));
}

/* Tries the polygon's sides, from the middle before each node to the middle after it. */
static void try_arc(NearestFreeSearch *search, const NodeArc *arc, Vec2 centre, float distance)
{
    for (const NavNode *node = arc->nodes; node < arc->nodes + arc->count; node++) {
        try_line(search, vec_along(centre, vec_left(node->in), -distance), node->at);
        try_line(search, node->at, vec_along(centre, vec_left(node->out), -distance));
    }
}

static void try_side(NearestFreeSearch *search, const Side *side)
{
    const Margins *margins = &search->space->margins;
    Vec2 inward = vec_left(vec_unit_or(vec_sub(side->b, side->a), vec(1, 0)));
    try_line(search, vec_along(side->a, inward, -margins->node),
             vec_along(side->b, inward, -margins->node));
    NodeArc arc = arc_of_corner(margins, side, ROUNDING_FINE);
    try_arc(search, &arc, side->b, margins->node);
}

/* Tries the walls that are from `near` to `far` away, nearest first. */
static void try_walls(NearestFreeSearch *search, float near, float far, float margin)
{
    const Walls *walls = search->space->walls;
    NearestFreeScratch *scratch = search->scratch;
    walls_gather(walls, box_around(search->target, far), &scratch->sides);
    scratch->nearest.count = 0;
    for (size_t i = 0; i < scratch->sides.count; i++) {
        uint32_t side = scratch->sides.items[i];
        float distance = vec_length(side_offset(&walls->sides.items[side], search->target));
        if (distance >= near && distance < far)
            queue_push(&scratch->nearest, distance, side);
    }
    while (scratch->nearest.count && search->refusals <= REFUSAL_LIMIT) {
        QueueKey next = queue_pop(&scratch->nearest);
        if (key_distance(next) - margin >= search->distance)
            break;
        try_side(search, &walls->sides.items[key_index(next)]);
    }
}

static void try_blockades(NearestFreeSearch *search, float near, float far)
{
    const FreeSpace *space = search->space;
    Box box = box_around(search->target, far);
    for (CellScan scan = cells_within(&space->blockades->cells, box); cells_next(&scan);) {
        Blockade disc = space->blockades->discs.items[scan.item];
        float distance = maxf(vec_distance(disc.centre, search->target) - disc.radius, 0);
        if (distance >= near && distance < far) {
            NodeArc arc = arc_of_blockade(&space->margins, disc, ROUNDING_FINE);
            try_arc(search, &arc, disc.centre, disc.radius + space->margins.node);
        }
    }
}

bool nearest_free_point(NearestFreeScratch *scratch, const FreeSpace *space, Vec2 target,
                        PointFilter *accept, void *context, Vec2 *point)
{
    NearestFreeSearch search = {scratch, space, target, accept, context, .distance = INFINITY};
    float margin = space->margins.node * rounding_excess(ROUNDING_FINE);
    float near = 0;
    while (near - margin < minf(search.distance, 3 * COORDINATE_LIMIT) &&
           search.refusals <= REFUSAL_LIMIT) {
        float far = 2 * near + 3 * margin;
        try_walls(&search, near, far, margin);
        try_blockades(&search, near, far);
        near = far;
    }
    if (isfinite(search.distance))
        *point = search.best;
    return isfinite(search.distance);
}

void nearest_free_scratch_free(NearestFreeScratch *scratch)
{
    ARRAY_FREE(&scratch->sides);
    ARRAY_FREE(&scratch->nearest);
    ARRAY_FREE(&scratch->order);
    ARRAY_FREE(&scratch->covered);
}
