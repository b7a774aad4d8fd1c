#include "nav/graph.h"

#include "nav/links.h"

#define THINNED_SPREAD 0.07f
#define SURROUNDINGS   0.2f /* beyond the bends, as a share of the distance across them */

enum {
    /* A change that adds more bends than this is a crowd, and its links are thinned. */
    EXACT_CHANGE_BENDS = 2048,
    ANCHOR_TRIES = 6
};

static bool has_bend(const BendMap *map, const Bend *bend)
{
    for (CellScan scan = cells_within(&map->cells, box_around(bend->at, 0)); cells_next_row(&scan);)
        for (const uint32_t *item = scan.begin; item < scan.end; item++)
            if (vec_distance(map->bends.items[*item].at, bend->at) == 0 &&
                vec_distance(map->bends.items[*item].in, bend->in) == 0)
                return true;
    return false;
}

static void add_fan(Graph *graph, const BendMap *known, const Terrain *terrain, const Fan *fan)
{
    for (int i = 0; i < fan->count; i++)
        if (!has_bend(known, &fan->bends[i]) && terrain_free(terrain, fan->bends[i].at))
            ARRAY_PUSH(&graph->map.bends, fan->bends[i]);
}

static void add_corner(Graph *graph, const BendMap *known, const Terrain *terrain, const Side *side)
{
    Fan fan = fan_of_corner(&terrain->body, side, rounding_of_corner(terrain, side));
    add_fan(graph, known, terrain, &fan);
}

static void index_bends(BendMap *map)
{
    cells_index(&map->cells, CELL_POINTS, map->bends.items, map->bends.count, sizeof(Bend));
}

static uint32_t z_order(Vec2 point, Box bounds)
{
    float scale = UINT16_MAX / maxf(bounds.max.x - bounds.min.x, bounds.max.y - bounds.min.y);
    uint32_t x = (point.x - bounds.min.x) * scale, y = (point.y - bounds.min.y) * scale, code = 0;
    for (int bit = 0; bit < 16; bit++)
        code |= (x >> bit & 1) << 2 * bit | (y >> bit & 1) << (2 * bit + 1);
    return code;
}

static int compare_ranks(const void *a, const void *b)
{
    Rank first = *(const Rank *)a, second = *(const Rank *)b;
    return (first > second) - (first < second);
}

void graph_place(Graph *graph, const Terrain *terrain)
{
    const Walls *walls = terrain->walls;
    Rank *order = NEW(Rank, walls->sides.count);
    for (size_t i = 0; i < walls->sides.count; i++)
        order[i] = (Rank)z_order(walls->sides.items[i].b, walls->cells.bounds) << 32 | i;
    qsort(order, walls->sides.count, sizeof(Rank), compare_ranks);
    for (size_t i = 0; i < walls->sides.count; i++)
        add_corner(graph, &(BendMap){0}, terrain, &walls->sides.items[rank_index(order[i])]);
    free(order);
    index_bends(&graph->map);
}

Box graph_surroundings(const Graph *graph)
{
    Box bounds = graph->map.cells.bounds;
    return box_grow(bounds, SURROUNDINGS * vec_distance(bounds.min, bounds.max));
}

void graph_link(Graph *graph, const Terrain *terrain, bool thinned, View *views, Jobs *jobs)
{
    graph->spread = thinned ? THINNED_SPREAD : 0;
    Indices all = {0};
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        ARRAY_PUSH(&all, bend);
    Pairs pairs = {0};
    links_find(graph, terrain, &all, graph->spread, views, jobs, &pairs);
    links_join(graph, terrain, NULL, &pairs);
    links_store(graph, &pairs);
    ARRAY_FREE(&pairs);
    ARRAY_FREE(&all);
}

/* Keeps the bends and links that the changes have left free. */
static void inherit(Graph *graph, const Graph *base, const Terrain *terrain, Pairs *pairs)
{
    Box changed = terrain->blockades->discs.count ? terrain->blockades->cells.bounds : BOX_NOWHERE;
    for (size_t i = 0; i < terrain->added->count; i++)
        changed = box_join(changed, terrain->added->items[i]);
    changed = box_grow(changed, terrain->body.stand + CELL_SLACK);

    for (uint32_t from = 0; from < graph_size(base); from++) {
        Vec2 at = graph_at(base, from);
        if (box_contains(changed, at) && terrain_disturbed(terrain, at, at) &&
            !terrain_free(terrain, at))
            graph->map.bends.items[from].at = vec(INFINITY, INFINITY);
        graph->cut[from] |= base->cut && base->cut[from];
        for (const Link *link = graph_links(base, from);
             link < graph_links_end(base, from) && link->to < from; link++) {
            Vec2 to = graph_at(base, link->to);
            bool lost = bend_covered(&graph->map.bends.items[from]) ||
                        bend_covered(&graph->map.bends.items[link->to]) ||
                        (box_meets(changed, box_of_segment(at, to)) &&
                         terrain_disturbed(terrain, at, to) && !terrain_passable(terrain, at, to));
            if (lost)
                graph->cut[from] = graph->cut[link->to] = true;
            else
                ARRAY_PUSH(pairs, (Pair){from, link->to});
        }
    }
}

/* Corners near a change may be new, newly free, or in need of finer rounding. */
static void mark_corners(const Terrain *terrain, Box box, bool *marked)
{
    box = box_grow(box, 3 * terrain->body.stand + CELL_SLACK);
    for (CellScan scan = cells_within(&terrain->walls->cells, box); cells_next_row(&scan);)
        for (const uint32_t *side = scan.begin; side < scan.end; side++)
            marked[*side] |= box_contains(box, terrain->walls->sides.items[*side].b);
}

static void add_new_bends(Graph *graph, const Graph *base, const Terrain *terrain,
                          const Boxes *opened)
{
    bool *marked = NEW(bool, terrain->walls->sides.count);
    for (size_t i = 0; i < opened->count; i++)
        mark_corners(terrain, opened->items[i], marked);
    for (size_t i = 0; i < terrain->added->count; i++)
        mark_corners(terrain, terrain->added->items[i], marked);
    for (size_t i = 0; i < terrain->blockades->discs.count; i++) {
        Blockade disc = terrain->blockades->discs.items[i];
        mark_corners(terrain, box_around(disc.centre, disc.radius), marked);
        Fan fan = fan_of_blockade(&terrain->body, disc, rounding_of_blockade(terrain, disc));
        add_fan(graph, &base->map, terrain, &fan);
    }
    for (size_t side = 0; side < terrain->walls->sides.count; side++)
        if (marked[side])
            add_corner(graph, &base->map, terrain, &terrain->walls->sides.items[side]);
    free(marked);
}

static bool may_see_into(const Bend *bend, const Boxes *boxes, float margin)
{
    for (size_t i = 0; i < boxes->count; i++) {
        Vec2 centre = vec_lerp(boxes->items[i].min, boxes->items[i].max, 0.5f);
        float radius = vec_distance(centre, boxes->items[i].min) + margin;
        if (vec_distance(bend->at, centre) <= bend->reach + radius &&
            bend_tangent(bend, centre, radius))
            return true;
    }
    return false;
}

void graph_derive(Graph *graph, const Graph *base, const Terrain *terrain, const Boxes *opened,
                  Jobs *jobs)
{
    graph_free(graph);
    graph->spread = base->spread;
    for (uint32_t bend = 0; bend < graph_size(base); bend++)
        ARRAY_PUSH(&graph->map.bends, base->map.bends.items[bend]);
    add_new_bends(graph, base, terrain, opened);
    graph->cut = NEW(bool, graph_size(graph));
    Pairs pairs = {0};
    inherit(graph, base, terrain, &pairs);
    index_bends(&graph->map);

    Indices lookers = {0};
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        if (bend >= graph_size(base) ||
            may_see_into(&graph->map.bends.items[bend], opened, terrain->body.stand))
            ARRAY_PUSH(&lookers, bend);
    bool crowd = graph_size(graph) - graph_size(base) > EXACT_CHANGE_BENDS;
    links_find(graph, terrain, &lookers, crowd ? THINNED_SPREAD : graph->spread, NULL, jobs,
               &pairs);

    bool *suspects = NEW(bool, graph_size(graph));
    memcpy(suspects, graph->cut, graph_size(graph));
    for (size_t i = 0; i < lookers.count; i++)
        suspects[lookers.items[i]] = true;
    links_join(graph, terrain, suspects, &pairs);
    links_store(graph, &pairs);
    free(suspects);
    ARRAY_FREE(&lookers);
    ARRAY_FREE(&pairs);
}

void graph_free(Graph *graph)
{
    ARRAY_FREE(&graph->map.bends);
    cells_free(&graph->map.cells);
    free(graph->starts);
    free(graph->links);
    free(graph->regions);
    free(graph->cut);
    *graph = (Graph){0};
}

typedef struct AnchorSearch {
    const Graph *graph;
    const Terrain *terrain;
    Vec2 point;
    uint32_t found;
    float distance;
} AnchorSearch;

static bool offer_anchor(void *context, uint32_t bend)
{
    AnchorSearch *search = context;
    Vec2 at = graph_at(search->graph, bend);
    float distance = vec_distance(search->point, at);
    if (distance >= search->distance)
        return true;
    if (!terrain_passable(search->terrain, search->point, at))
        return false;
    search->found = bend;
    search->distance = distance;
    return true;
}

uint32_t graph_anchor(const Graph *graph, const Terrain *terrain, Sight *sight, Vec2 point)
{
    AnchorSearch search = {graph, terrain, point, NO_BEND, INFINITY};
    const Cells *cells = &graph->map.cells;
    for (CellScan scan = cells_within(cells, box_around(point, cells->size));
         cells_next_row(&scan);)
        for (const uint32_t *bend = scan.begin; bend < scan.end; bend++)
            ranks_push(&sight->ranks, vec_distance(point, graph_at(graph, *bend)), *bend);
    for (int i = 0; i < ANCHOR_TRIES && sight->ranks.count && search.found == NO_BEND; i++)
        offer_anchor(&search, rank_index(ranks_pop(&sight->ranks)));
    sight->ranks.count = 0;
    if (search.found == NO_BEND)
        sight_around(sight,
                     &(Look){terrain, &graph->map, point, offer_anchor, &search, INFINITY, false});
    return search.found;
}
