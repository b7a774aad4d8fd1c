#include "nav/horizons.h"

enum {
    CELLS_PER_BEND = 3,
    /* Each round finds nooks that are one link deeper. */
    PROSPECT_ROUNDS = 16
};

/* Appends a (cell, bend) pair for each cell that a cone reaches and `last` does not yet give to
 * this bend. */
static void cover_cone(const Cells *cells, Vec2 from, const Profile *cone, float slack,
                       uint32_t bend, uint32_t *last, Pairs *pairs)
{
    float half_bin = cone->slope / PROFILE_BINS;
    for (int bin = 0; bin < PROFILE_BINS; bin++) {
        Vec2 ray = vec_rotate(vec(1, (2 * bin + 1) * half_bin - cone->slope), cone->axis);
        float depth = cone->depths[bin];
        CellScan scan =
            cells_along(cells, from, vec_along(from, ray, depth), depth * half_bin + 2 * slack);
        while (cells_advance(&scan)) {
            for (int cell = scan.first_cell; cell <= scan.last_cell; cell++) {
                if (last[cell] != bend + 1)
                    ARRAY_PUSH(pairs, (Pair){cell, bend});
                last[cell] = bend + 1;
            }
        }
    }
}

/* How far a path can get from a bend, by the cone that it leaves through and the bin of the
 * direction that it came in. */
typedef struct Prospect {
    float ranges[2][PROFILE_BINS];
} Prospect;

/* Where a point lies in a view. */
typedef struct Bearing {
    int cone, bin;
    float depth;
} Bearing;

static inline Bearing bearing_in(const View *view, Vec2 from, Vec2 point)
{
    Vec2 seen = vec_seen_from(from, view->cones[0].axis, point);
    return (Bearing){seen.x < 0, bin_of_slope(seen.y, seen.x * view->cones[0].slope),
                     fabsf(seen.x)};
}

/* So near a bend, the direction to it means little. */
static inline float range_after(const Prospect *prospect, Bearing came_from, const Body *body)
{
    return came_from.depth > body->slack ? prospect->ranges[!came_from.cone][came_from.bin]
                                         : INFINITY;
}

/* A shortest path turns only towards the solid: left in the first cone and right in the second. One
 * bin the other way is allowed for rounding. */
static Prospect turn_inwards(const Prospect *straight_on)
{
    Prospect prospect;
    float left = straight_on->ranges[0][PROFILE_BINS - 1], right = straight_on->ranges[1][0];
    for (int bin = 0; bin < PROFILE_BINS; bin++) {
        int next = bin + 1 < PROFILE_BINS ? bin + 1 : bin;
        left = maxf(left, straight_on->ranges[0][PROFILE_BINS - 1 - next]);
        right = maxf(right, straight_on->ranges[1][next]);
        prospect.ranges[0][PROFILE_BINS - 1 - bin] = left;
        prospect.ranges[1][bin] = right;
    }
    return prospect;
}

static Prospect prospect_of(const View *views, const Prospect *prospects, const Graph *graph,
                            const Body *body, uint32_t bend)
{
    const View *view = &views[bend];
    float stretch = vec_length(vec(1, view->cones[0].slope));
    Prospect leaving;
    for (int cone = 0; cone < 2; cone++)
        for (int bin = 0; bin < PROFILE_BINS; bin++)
            leaving.ranges[cone][bin] = view->cones[cone].depths[bin] * stretch + 2 * body->slack;

    Vec2 at = graph_at(graph, bend);
    for (const Link *link = graph_links(graph, bend); link < graph_links_end(graph, bend); link++) {
        Vec2 next = graph_at(graph, link->to);
        Bearing out = bearing_in(view, at, next), back = bearing_in(&views[link->to], next, at);
        float *range = &leaving.ranges[out.cone][out.bin];
        *range = maxf(*range, link->length + range_after(&prospects[link->to], back, body));
    }
    return turn_inwards(&leaving);
}

/* Starts from no limit at all, so the ranges are safe after any number of rounds. */
static Prospect *find_prospects(const View *views, const Graph *graph, const Body *body)
{
    Prospect *prospects = NEW(Prospect, graph_size(graph));
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        for (int i = 0; i < 2 * PROFILE_BINS; i++)
            prospects[bend].ranges[i % 2][i / 2] = INFINITY;
    for (int round = 0; round < PROSPECT_ROUNDS; round++)
        for (uint32_t bend = 0; bend < graph_size(graph); bend++)
            prospects[bend] = prospect_of(views, prospects, graph, body, bend);
    return prospects;
}

static void index_views(Cells *cells, const Graph *graph, const View *views, const Body *body)
{
    Box bounds = graph_surroundings(graph);
    Vec2 span = vec_sub(bounds.max, bounds.min);
    cells_lay_out(cells, bounds, sqrtf(span.x * span.y / (CELLS_PER_BEND * graph_size(graph))));

    int cell_count = cells->columns * cells->rows;
    uint32_t *last = NEW(uint32_t, cell_count);
    Pairs pairs = {0};
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        for (int cone = 0; cone < 2; cone++)
            cover_cone(cells, graph_at(graph, bend), &views[bend].cones[cone], body->slack, bend,
                       last, &pairs);

    for (size_t i = 0; i < pairs.count; i++)
        cells->starts[pairs.items[i].a]++;
    for (int cell = 1; cell <= cell_count; cell++)
        cells->starts[cell] += cells->starts[cell - 1];
    cells->items = NEW(uint32_t, pairs.count);
    for (size_t i = pairs.count; i--;)
        cells->items[--cells->starts[pairs.items[i].a]] = pairs.items[i].b;
    ARRAY_FREE(&pairs);
    free(last);
}

static uint16_t pack(float length)
{
    uint32_t bits;
    memcpy(&bits, &length, sizeof bits);
    return (bits + UINT16_MAX) >> 16;
}

static inline float unpack(uint16_t half)
{
    uint32_t bits = (uint32_t)half << 16;
    float length;
    memcpy(&length, &bits, sizeof length);
    return length;
}

void horizons_build(Horizons *horizons, const Graph *graph, const View *views, const Body *body)
{
    index_views(&horizons->cells, graph, views, body);
    Prospect *prospects = find_prospects(views, graph, body);
    horizons->vantages = NEW(Vantage, graph_size(graph));
    Sightline *line = horizons->sightlines =
        NEW(Sightline, (size_t)graph_size(graph) * 2 * PROFILE_BINS);
    for (uint32_t bend = 0; bend < graph_size(graph); bend++) {
        const Profile *cones = views[bend].cones;
        horizons->vantages[bend] = (Vantage){graph_at(graph, bend), cones[0].axis, cones[0].slope};
        for (int cone = 0; cone < 2; cone++)
            for (int bin = 0; bin < PROFILE_BINS; bin++)
                *line++ = (Sightline){pack(cones[cone].depths[bin] + body->slack),
                                      pack(prospects[bend].ranges[!cone][bin])};
    }
    free(prospects);
}

void horizons_free(Horizons *horizons)
{
    free(horizons->vantages);
    free(horizons->sightlines);
    cells_free(&horizons->cells);
    *horizons = (Horizons){0};
}

/* Two passes without branches, so that the loads of the second overlap. */
bool horizons_find(const Horizons *horizons, const Body *body, Vec2 point, Vec2 other,
                   Indices *bends)
{
    CellScan scan = cells_within(&horizons->cells, box_around(point, 0));
    if (!cells_next_row(&scan))
        return false;
    ARRAY_RESERVE(bends, (size_t)(scan.end - scan.begin));
    uint32_t *found = bends->items;
    size_t tangent = 0, count = 0;
    float slack = body->slack, across = slack * rounding_excess(body->rounding);
    for (const uint32_t *bend = scan.begin; bend < scan.end; bend++) {
        const Vantage *vantage = &horizons->vantages[*bend];
        Vec2 seen = vec_seen_from(vantage->at, vantage->axis, point);
        uint32_t line = (*bend * 2 + (seen.x < 0)) * PROFILE_BINS +
                        bin_of_slope(seen.y, seen.x * vantage->slope);
        __builtin_prefetch(&horizons->sightlines[line]);
        found[tangent] = line;
        tangent += fabsf(seen.y) <= fabsf(seen.x) * vantage->slope + across;
    }
    for (size_t i = 0; i < tangent; i++) {
        Sightline line = horizons->sightlines[found[i]];
        found[count] = found[i] / (2 * PROFILE_BINS);
        const Vantage *vantage = &horizons->vantages[found[count]];
        float depth = fabsf(vec_seen_from(vantage->at, vantage->axis, point).x);
        float left = vec_length_squared(vec_sub(other, vantage->at));
        bool beside = depth <= slack, in_view = depth <= unpack(line.depth);
        bool leads_on = left <= squaref(unpack(line.range));
        count += beside | (in_view & leads_on);
    }
    bends->count = count;
    return true;
}
