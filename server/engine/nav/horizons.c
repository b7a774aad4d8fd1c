#include "nav/horizons.h"

enum {
    CELLS_PER_NODE = 3,
    /* Each round finds nooks that are one edge deeper. */
    RANGE_ROUNDS = 16
};

/* Appends a (cell, node) pair for each cell that a cone reaches. `last` holds one more than the
 * node that each cell was last paired with, to avoid repeats. */
static void cover_cone(const Cells *cells, Vec2 from, const DepthCone *cone, float slack,
                       uint32_t node, uint32_t *last, Pairs *pairs)
{
    float half_bin = cone->slope / CONE_BINS;
    for (int bin = 0; bin < CONE_BINS; bin++) {
        Vec2 ray = vec_rotate(vec(1, (2 * bin + 1) * half_bin - cone->slope), cone->axis);
        float depth = cone->depths[bin];
        CellScan scan =
            cells_along(cells, from, vec_along(from, ray, depth), depth * half_bin + 2 * slack);
        while (cells_advance(&scan)) {
            for (int cell = scan.first_cell; cell <= scan.last_cell; cell++) {
                if (last[cell] != node + 1)
                    ARRAY_PUSH(pairs, (Pair){cell, node});
                last[cell] = node + 1;
            }
        }
    }
}

/* How far a path can get from a node, by the cone that it leaves through and the bin of the
 * direction that it came in. */
typedef struct TurnRanges {
    float ranges[2][CONE_BINS];
} TurnRanges;

/* Where a point lies in a view. */
typedef struct ViewPoint {
    int cone, bin;
    float depth;
} ViewPoint;

static inline ViewPoint locate_in(const NodeView *view, Vec2 from, Vec2 point)
{
    Vec2 seen = vec_seen_from(from, view->cones[0].axis, point);
    return (ViewPoint){seen.x < 0, bin_of_slope(seen.y, seen.x * view->cones[0].slope),
                       fabsf(seen.x)};
}

/* Within the slack of a node, the direction to the node means little, so there is no limit. */
static inline float range_after(const TurnRanges *turn, ViewPoint came_from, const Margins *margins)
{
    return came_from.depth > margins->slack ? turn->ranges[!came_from.cone][came_from.bin]
                                            : INFINITY;
}

/* A shortest path turns only towards the solid: left in the first cone and right in the second. One
 * bin the other way is allowed for rounding. */
static TurnRanges turn_inwards(const TurnRanges *straight_on)
{
    TurnRanges turn;
    float left = straight_on->ranges[0][CONE_BINS - 1], right = straight_on->ranges[1][0];
    for (int bin = 0; bin < CONE_BINS; bin++) {
        int next = bin + 1 < CONE_BINS ? bin + 1 : bin;
        left = maxf(left, straight_on->ranges[0][CONE_BINS - 1 - next]);
        right = maxf(right, straight_on->ranges[1][next]);
        turn.ranges[0][CONE_BINS - 1 - bin] = left;
        turn.ranges[1][bin] = right;
    }
    return turn;
}

static TurnRanges turn_ranges_of(const NodeView *views, const TurnRanges *turns, const Graph *graph,
                                 const Margins *margins, uint32_t node)
{
    const NodeView *view = &views[node];
    float slant = vec_length(vec(1, view->cones[0].slope));
    TurnRanges leaving;
    for (int cone = 0; cone < 2; cone++)
        for (int bin = 0; bin < CONE_BINS; bin++)
            leaving.ranges[cone][bin] = view->cones[cone].depths[bin] * slant + 2 * margins->slack;

    Vec2 at = graph_at(graph, node);
    for (const GraphEdge *edge = graph_edges(graph, node); edge < graph_edges_end(graph, node);
         edge++) {
        Vec2 next = graph_at(graph, edge->to);
        ViewPoint out = locate_in(view, at, next), back = locate_in(&views[edge->to], next, at);
        float *range = &leaving.ranges[out.cone][out.bin];
        *range = maxf(*range, edge->length + range_after(&turns[edge->to], back, margins));
    }
    return turn_inwards(&leaving);
}

/* Starts from no limit at all, so the ranges are safe after any number of rounds. */
static TurnRanges *find_turn_ranges(const NodeView *views, const Graph *graph,
                                    const Margins *margins)
{
    TurnRanges *turns = NEW(TurnRanges, graph_size(graph));
    for (uint32_t node = 0; node < graph_size(graph); node++)
        for (int i = 0; i < 2 * CONE_BINS; i++)
            turns[node].ranges[i % 2][i / 2] = INFINITY;
    for (int round = 0; round < RANGE_ROUNDS; round++)
        for (uint32_t node = 0; node < graph_size(graph); node++)
            turns[node] = turn_ranges_of(views, turns, graph, margins, node);
    return turns;
}

static void index_views(Cells *cells, const Graph *graph, const NodeView *views,
                        const Margins *margins)
{
    Box bounds = graph_surroundings(graph);
    Vec2 span = vec_sub(bounds.max, bounds.min);
    cells_lay_out(cells, bounds, sqrtf(span.x * span.y / (CELLS_PER_NODE * graph_size(graph))));

    int cell_count = cells->columns * cells->rows;
    uint32_t *last = NEW(uint32_t, cell_count);
    Pairs pairs = {0};
    for (uint32_t node = 0; node < graph_size(graph); node++)
        for (int cone = 0; cone < 2; cone++)
            cover_cone(cells, graph_at(graph, node), &views[node].cones[cone], margins->slack, node,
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

void horizons_build(Horizons *horizons, const Graph *graph, const NodeView *views,
                    const Margins *margins)
{
    index_views(&horizons->cells, graph, views, margins);
    TurnRanges *turns = find_turn_ranges(views, graph, margins);
    horizons->frames = NEW(ConeFrame, graph_size(graph));
    ConeBin *bin_entry = horizons->bins = NEW(ConeBin, (size_t)graph_size(graph) * 2 * CONE_BINS);
    for (uint32_t node = 0; node < graph_size(graph); node++) {
        const DepthCone *cones = views[node].cones;
        horizons->frames[node] = (ConeFrame){graph_at(graph, node), cones[0].axis, cones[0].slope};
        for (int cone = 0; cone < 2; cone++)
            for (int bin = 0; bin < CONE_BINS; bin++)
                *bin_entry++ = (ConeBin){pack(cones[cone].depths[bin] + margins->slack),
                                         pack(turns[node].ranges[!cone][bin])};
    }
    free(turns);
}

void horizons_free(Horizons *horizons)
{
    free(horizons->frames);
    free(horizons->bins);
    cells_free(&horizons->cells);
    *horizons = (Horizons){0};
}

/* Two passes without branches, so that the loads of the second overlap. */
bool horizons_find(const Horizons *horizons, const Margins *margins, Vec2 point, Vec2 other,
                   Indices *nodes)
{
    CellScan scan = cells_within(&horizons->cells, box_around(point, 0));
    if (!cells_next_row(&scan))
        return false;
    ARRAY_RESERVE(nodes, (size_t)(scan.end - scan.begin));
    uint32_t *found = nodes->items;
    size_t tangent = 0, count = 0;
    float slack = margins->slack, across = slack * rounding_excess(margins->rounding);
    for (const uint32_t *node = scan.begin; node < scan.end; node++) {
        const ConeFrame *frame = &horizons->frames[*node];
        Vec2 seen = vec_seen_from(frame->at, frame->axis, point);
        uint32_t bin_entry =
            (*node * 2 + (seen.x < 0)) * CONE_BINS + bin_of_slope(seen.y, seen.x * frame->slope);
        __builtin_prefetch(&horizons->bins[bin_entry]);
        found[tangent] = bin_entry;
        tangent += fabsf(seen.y) <= fabsf(seen.x) * frame->slope + across;
    }
    for (size_t i = 0; i < tangent; i++) {
        ConeBin bin_entry = horizons->bins[found[i]];
        found[count] = found[i] / (2 * CONE_BINS);
        const ConeFrame *frame = &horizons->frames[found[count]];
        float depth = fabsf(vec_seen_from(frame->at, frame->axis, point).x);
        float left = vec_length_squared(vec_sub(other, frame->at));
        bool beside = depth <= slack, in_view = depth <= unpack(bin_entry.depth);
        bool leads_on = left <= squaref(unpack(bin_entry.range));
        count += beside | (in_view & leads_on);
    }
    nodes->count = count;
    return true;
}
