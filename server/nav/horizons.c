#include "nav/horizons.h"

#include "nav/links.h"

enum {
    CELLS_PER_BEND = 3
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

void horizons_index(Horizons *horizons, const Graph *graph, const Body *body)
{
    Cells *cells = &horizons->cells;
    Box bounds = graph_surroundings(graph);
    Vec2 span = vec_sub(bounds.max, bounds.min);
    cells_lay_out(cells, bounds, sqrtf(span.x * span.y / (CELLS_PER_BEND * graph_size(graph))));

    int cell_count = cells->columns * cells->rows;
    uint32_t *last = NEW(uint32_t, cell_count);
    Pairs pairs = {0};
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        for (int cone = 0; cone < 2; cone++)
            cover_cone(cells, graph_at(graph, bend), &horizons->views[bend].cones[cone],
                       body->slack, bend, last, &pairs);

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

void horizons_free(Horizons *horizons)
{
    free(horizons->views);
    cells_free(&horizons->cells);
    horizons->views = NULL;
}

static bool within_view(const View *view, Vec2 from, Vec2 point, float slack)
{
    Vec2 seen = vec_seen_from(from, view->cones[0].axis, point);
    float depth = fabsf(seen.x);
    int bin = profile_bin(&view->cones[0], seen.y / seen.x);
    return (depth <= view->cones[seen.x < 0].depths[bin] + slack) | (depth <= slack);
}

bool horizons_find(const Horizons *horizons, const Graph *graph, const Body *body, Vec2 point,
                   Indices *bends)
{
    CellScan scan = cells_within(&horizons->cells, box_around(point, 0));
    if (!cells_next_row(&scan))
        return false;
    ARRAY_RESERVE(bends, (size_t)(scan.end - scan.begin));
    uint32_t *found = bends->items;
    size_t tangent = 0, count = 0;
    for (const uint32_t *bend = scan.begin; bend < scan.end; bend++) {
        found[tangent] = *bend;
        tangent += bend_tangent(&graph->map.bends.items[*bend], point, body->slack);
    }
    for (size_t i = 0; i < tangent; i++) {
        uint32_t bend = found[count] = found[i];
        count += within_view(&horizons->views[bend], graph_at(graph, bend), point, body->slack);
    }
    bends->count = count;
    return true;
}
