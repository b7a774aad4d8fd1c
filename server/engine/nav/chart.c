#include "nav/chart.h"

#include <stdatomic.h>

#include "nav/graph_build.h"

/* In metres. */
#define LEAST_EXTENT 256.0f
#define POINT_RADIUS 0.01f /* rounding the corners of a smaller body would gain nothing */

enum {
    /* Past these, hub labels are not even tried. */
    LABELLED_BENDS = 24000,
    LABELLED_LINKS = 1000000,
    /* A search of no more than these takes tens of microseconds. */
    SEARCHED_BENDS = 4096,
    /* A chart this small is built again in about the time that a change would take to derive. */
    SMALL_BENDS = 400,
    ADDED_LIMIT = 256
};

static const Blockades no_blockades;
static const Boxes no_boxes;

static uint64_t new_edition(void)
{
    static atomic_uint_fast64_t editions;
    return ++editions;
}

static float extent_of(const Chart *chart)
{
    const Cells *all[] = {&obstacles_walls(chart->obstacles)->cells, &chart->blockades->cells};
    float extent = LEAST_EXTENT;
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        Box bounds = all[i]->bounds;
        float furthest = maxf(maxf(-bounds.min.x, bounds.max.x), maxf(-bounds.min.y, bounds.max.y));
        while (all[i]->rows && extent < minf(furthest, COORDINATE_LIMIT))
            extent *= 2;
    }
    return extent;
}

static void forget_openings(Chart *chart)
{
    for (int i = 0; i < OPENING_LIMIT; i++) {
        free(chart->to_opening[i]);
        chart->to_opening[i] = NULL;
    }
}

static void clear(Chart *chart)
{
    graph_free(&chart->base);
    graph_free(&chart->changed);
    graph_free(&chart->blockaded);
    horizons_free(&chart->horizons);
    hubs_free(&chart->hubs);
    beacons_free(&chart->beacons);
    forget_openings(chart);
    ARRAY_FREE(&chart->added_ids);
    ARRAY_FREE(&chart->added);
    ARRAY_FREE(&chart->opened);
}

static const Terrain *place_bends(Chart *chart, Rounding rounding)
{
    clear(chart);
    Terrain terrain = {body_make(chart->radius, chart->extent, rounding), chart->obstacles,
                       obstacles_walls(chart->obstacles), &no_blockades, &chart->added};
    chart->lasting = (Layer){terrain, &chart->base, new_edition()};
    graph_place(&chart->base, &terrain);
    return &chart->lasting.terrain;
}

static bool build_labelled(Chart *chart)
{
    const Terrain *terrain =
        place_bends(chart, chart->radius <= POINT_RADIUS ? ROUNDING_MITRE : ROUNDING_PLAIN);
    Graph *graph = &chart->base;
    if (graph_size(graph) > LABELLED_BENDS)
        return false;
    if (!graph_size(graph)) {
        graph_link(graph, terrain, false, NULL, chart->jobs);
        return true;
    }
    View *views = NEW(View, graph_size(graph));
    graph_link(graph, terrain, false, views, chart->jobs);
    bool built = graph->starts[graph_size(graph)] <= LABELLED_LINKS &&
                 hubs_build(&chart->hubs, graph, chart->jobs);
    if (built)
        horizons_build(&chart->horizons, graph, views, &terrain->body);
    free(views);
    return built;
}

static void build(Chart *chart)
{
    chart->extent = extent_of(chart);
    chart->guide = GUIDE_LABELS;
    if (build_labelled(chart))
        return;
    graph_link(&chart->base, place_bends(chart, ROUNDING_MITRE), true, NULL, chart->jobs);
    chart->guide = graph_size(&chart->base) <= SEARCHED_BENDS ? GUIDE_SEARCH : GUIDE_BEACONS;
    if (chart->guide == GUIDE_BEACONS)
        beacons_build(&chart->beacons, &chart->base, chart->jobs);
}

static void lay_blockades(Chart *chart)
{
    chart->present = chart->lasting;
    graph_free(&chart->blockaded);
    if (!chart->blockades->discs.count)
        return;
    chart->present.terrain.blockades = chart->blockades;
    chart->present.graph = &chart->blockaded;
    chart->present.edition = new_edition();
    Terrain change = chart->present.terrain;
    change.added = &no_boxes;
    graph_derive(&chart->blockaded, chart->lasting.graph, &change, &no_boxes, chart->jobs);
}

typedef struct Opening {
    const Chart *chart;
    Vec2 centre;
    Flood flood;
} Opening;

static bool offer_source(void *context, uint32_t bend)
{
    Opening *opening = context;
    Vec2 at = graph_at(&opening->chart->changed, bend);
    bool in_sight = terrain_passable(&opening->chart->lasting.terrain, opening->centre, at);
    if (in_sight)
        flood_offer(&opening->flood, bend, NO_BEND, 0, 0);
    return in_sight;
}

/* From the bends around it, so a little short. */
static float *distances_from(const Chart *chart, Box box)
{
    const Graph *graph = &chart->changed;
    const Terrain *terrain = &chart->lasting.terrain;
    Opening opening = {.chart = chart, .centre = vec_lerp(box.min, box.max, 0.5f)};
    flood_begin(&opening.flood, graph);
    box = box_grow(box, 2 * terrain->body.stand);
    for (CellScan scan = cells_within(&graph->map.cells, box); cells_next(&scan);)
        if (box_contains(box, graph_at(graph, scan.item)))
            flood_offer(&opening.flood, scan.item, NO_BEND, 0, 0);
    Sight sight = {0};
    if (!opening.flood.reached.count)
        sight_around(&sight, &(Look){terrain, &graph->map, opening.centre, offer_source, &opening,
                                     INFINITY, false});
    Indices order = {0};
    flood_fill(&opening.flood, graph, &order);

    float *distances = NEW(float, graph_size(graph));
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        distances[bend] = opening.flood.visits.items[bend].distance;
    ARRAY_FREE(&order);
    sight_free(&sight);
    flood_free(&opening.flood);
    return distances;
}

static void derive(Chart *chart)
{
    forget_openings(chart);
    graph_free(&chart->changed);
    chart->lasting.edition = new_edition();
    chart->lasting.graph = &chart->base;
    if (!chart->added.count && !chart->opened.count)
        return;
    chart->lasting.graph = &chart->changed;
    graph_derive(&chart->changed, &chart->base, &chart->lasting.terrain, &chart->opened,
                 chart->jobs);
    for (size_t i = 0; chart->guide == GUIDE_BEACONS && i < chart->opened.count; i++)
        chart->to_opening[i] = distances_from(chart, chart->opened.items[i]);
}

Chart *chart_create(float radius, const Obstacles *obstacles, const Blockades *blockades,
                    Jobs *jobs)
{
    Chart *chart = NEW(Chart, 1);
    *chart =
        (Chart){.radius = radius, .obstacles = obstacles, .blockades = blockades, .jobs = jobs};
    build(chart);
    lay_blockades(chart);
    return chart;
}

void chart_destroy(Chart *chart)
{
    clear(chart);
    free(chart);
}

/* An obstacle that came after the tables were built goes without a trace. */
static void note_removal(Chart *chart, ObstacleId id, Box bounds)
{
    for (size_t i = 0; i < chart->added_ids.count; i++) {
        if (chart->added_ids.items[i] == id) {
            chart->added_ids.items[i] = chart->added_ids.items[--chart->added_ids.count];
            chart->added.items[i] = chart->added.items[--chart->added.count];
            return;
        }
    }
    ARRAY_PUSH(&chart->opened, bounds);
}

void chart_obstacle_changed(Chart *chart, ObstacleId id, Box bounds)
{
    if (obstacles_shape(chart->obstacles, id)) {
        ARRAY_PUSH(&chart->added_ids, id);
        ARRAY_PUSH(&chart->added, bounds);
    } else {
        note_removal(chart, id, bounds);
    }
    if (graph_size(&chart->base) <= SMALL_BENDS || chart->added.count > ADDED_LIMIT ||
        chart->opened.count > OPENING_LIMIT || extent_of(chart) > chart->extent)
        build(chart);
    else
        derive(chart);
    lay_blockades(chart);
}

bool chart_blockades_changed(Chart *chart)
{
    bool outgrown = extent_of(chart) > chart->extent;
    if (outgrown)
        build(chart);
    lay_blockades(chart);
    return outgrown;
}
